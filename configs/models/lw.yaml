# Laubach and Williams (2003), as the New York Fed has run it since 2023. US only.
method: hlw
timing: 2023                # how g and z are dated in the state
stage1_drift: intercept     # or detrended
stage1_maximum: highest     # or authors, flat, steep
phillips_curve: lw          # eight lags of inflation, oil and import prices
trend_kinks: [1974Q1, 1995Q3]  # in the trend behind the starting values
estimate_c: true            # r* = c g + z
covid_shock: true           # the supply shock phi x covid.ind
variance_scales:            # first and last quarter of each; `off` removes one
  kappa_2020: [2020Q2, 2020Q4]
  kappa_2021: [2021Q1, 2021Q4]
  kappa_2022: [2022Q1, 2022Q4]
a_r_max: -0.0025            # bound on the IS slope
b_y_min: 0.025              # bound on the Phillips slope
lambda_g: null              # a number here replaces stage 1
lambda_z: null              # a number here replaces stage 2
stage2: authors             # or corrected, after Buncic
bands: authors              # or corrected, or lambdas
# Further settings:
#   lambda_intervals: true gives a 90% interval for each lambda, from 2,000 simulations.
#   extend_table: true simulates beyond Stock and Watson's table, from 30/T up to 150/T.
#   is_regressors and phillips_regressors add columns of your table, as in [reer(-1)].
