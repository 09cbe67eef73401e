# A Cobb-Douglas production function, on the columns output_index, capital_index and hours_index.
method: production
alpha: 0.67  # labour's share
smoothing_productivity: 1600
smoothing_hours: 1600
