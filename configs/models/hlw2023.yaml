# Holston, Laubach and Williams (2023): the model behind the New York Fed's current series.
method: hlw
timing: 2023                # how g and z are dated in the state
stage1_drift: detrended     # or intercept
stage1_maximum: highest     # or authors, flat, steep
phillips_curve: hlw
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

# Results. run.json has `lambda_g` and `lambda_z`, and the early stages under `stage1` and `stage2`.
# A stage whose ratio you give writes only its JSON file. With `stage2: corrected`, the parameter
# `sigma_g_qtr` is the sd of the shock to quarterly trend growth.
