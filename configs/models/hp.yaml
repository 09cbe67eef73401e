# The Hodrick-Prescott filter of log GDP.
method: hp
smoothing: 1600
