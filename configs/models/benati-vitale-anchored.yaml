# Benati and Vitale's model, with an equation for the real rate that holds the level of r*.
# That equation is this project's own, and has not been published or refereed.
method: benati-vitale
# The estimate of d_y, and fix.d_y, are for a rate per quarter. rho is at most 0.95.
anchor:  # in percent a year. All but the noise is as in hlw-bayes.yaml.
  rho_m: 0.98
  sd_m: 1.5
  noise: 0.1
  smallest_scale: 0.25
  rho: {mean: 0.8, sd: 0.08}
  d_y: {mean: 0.1, sd: 0.07}
  d_pi: {mean: -0.5, sd: 0.3}
  sigma_r: {mean: 1, sd: 0.5}          # times the typical change in the short rate
  sigma_rstar: {mean: 0.24, sd: 0.07}  # the shocks to its g and z together

# The rest is as in benati-vitale.yaml, which explains each setting.
lags: 4
pandemic: [2020Q1, 2020Q4]
break_level: 0.05
runs: 2000
grid_points: 30
hac: true
annealing_evaluations: 4000
lambda_pi: null
sigma_delta: null
sigma_rstar: null
