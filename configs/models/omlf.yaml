# Vitek's (2018) ordinary multivariate linear filter, his Proposition 1: one order and one smoothing
# for all the variables, and restrictions without leads or lags.
# The paper does not calibrate it. These are HP trends (40 is the usual 1600, which is its square),
# tied by the only one of the paper's restrictions that is static.
method: gmlf
form: exact  # the two forms agree here

variables:
  pi: {column: gdp_deflator, transform: log_change, per_quarter: true, order: 2, smoothing: 40,
       trend: pistar, cycle: inflation_gap}
  y: {column: real_gdp, transform: log, order: 2, smoothing: 40, trend: ystar, cycle: gap}
  u: {column: unemployment_rate, transform: percent, order: 2, smoothing: 40,
      trend: ustar, cycle: unemployment_gap}
  i: {column: short_rate, transform: percent, per_quarter: true, order: 2, smoothing: 40,
      trend: istar, cycle: interest_gap}

cycle_restrictions:
  okun: {equation: u = -y/2, weight: 2}  # (37)

derived:  # from the trends
  rstar: 4*(i - pi(+1))
