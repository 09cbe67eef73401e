# Holston, Laubach and Williams (2017). It has no treatment of the pandemic.
method: hlw
timing: 2017                # how g and z are dated in the state
stage1_drift: detrended     # or intercept
stage1_maximum: authors     # the one their start leads to; or highest, flat, steep
phillips_curve: hlw
estimate_c: false           # r* = c g + z with c = 1
covid_shock: false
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
