# The Christiano-Fitzgerald band-pass filter of log GDP. Cycles are in quarters.
method: bandpass
shortest: 6
longest: 32
