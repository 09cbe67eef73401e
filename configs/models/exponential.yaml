# Exponential smoothing of log GDP.
method: exponential
smoothing: 61.487  # its gain equals that of HP 1600 for a cycle of 32 quarters
drift: true        # false: the textbook filter, which leaves growing GDP above trend at the end
