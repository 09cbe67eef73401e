# HLW's model in one Bayesian step, with an equation for the real rate. It is for any economy.
# The specification is this project's own, and has not been published or refereed.
method: hlw-bayes

# A prior is given by its mean and sd. With `unit`, those two are multiples of that scale of the
# data: s_y for growth, s_pi for inflation and s_r for the real rate. A number alone is a constant.
# The priors are normal, gamma, negative_gamma and beta. `lower` and `upper` cut a prior off without
# renormalising its density.
parameters:
  # The IS curve
  a_sum: {prior: beta, mean: 0.85, sd: 0.08}    # the sum of the gap's two lags
  a_y2: {prior: normal, mean: -0.3, sd: 0.3, lower: -0.9, upper: 0.5}
  a_r: {prior: negative_gamma, mean: -0.06, sd: 0.04}
  # The Phillips curve
  b_pi: {prior: beta, mean: 0.45, sd: 0.2}
  b_y: {prior: gamma, mean: 0.12, sd: 0.08}
  # The real rate
  rho: {prior: beta, mean: 0.8, sd: 0.08, upper: 0.95}
  d_y: {prior: gamma, mean: 0.1, sd: 0.07}
  d_pi: {prior: normal, mean: -0.5, sd: 0.3, lower: -1.5, upper: 0.5}
  # The shocks' standard deviations
  sigma_ygap: {prior: gamma, mean: 0.6, sd: 0.3, unit: s_y}
  sigma_ystar: {prior: gamma, mean: 0.6, sd: 0.3, unit: s_y}
  sigma_pi: {prior: gamma, mean: 1, sd: 0.5, unit: s_pi}
  sigma_r: {prior: gamma, mean: 1, sd: 0.5, unit: s_r}
  sigma_g: {prior: gamma, mean: 0.12, sd: 0.05}
  sigma_z: {prior: gamma, mean: 0.2, sd: 0.08}
  # The slow policy regime m: its persistence, and its stationary standard deviation
  rho_m: 0.98
  sd_m: 1.5

# Columns of your table to add to the two curves, as in [reer(-1)]. See the manual's research.md.
is_regressors: []
phillips_regressors: []

smallest_scale: 0.25        # of s_y, s_pi and s_r
weight_window: 8            # quarters whose turbulence sets the weight of inflation and the rate
pandemic: [2020Q1, 2021Q4]  # growth is treated as missing here; `off` uses it
growth_outlier: 10          # and where it is more than this many s_y from its median

initial_state:
  quarters: 40              # whose medians of growth and the real rate are the means of g and r*
  gap_sd: 3                 # in units of s_y
  gap_correlation: 0.9
  g_sd: 1.5
  rstar_sd: 3

# Unless a start is given, the input begins after the last spell of four-quarter inflation above
# `level` that leaves this many rows. `off` uses every row.
high_inflation: {level: 30, rows_left: 44}

sampler:
  noise: 0.007              # it draws until the last r* has at most this Monte Carlo error,
  effective_draws: 400      # and every parameter has this many effective draws,
  max_draws: 200000         # or until it has made this many
  smoothed_draws: 300       # stand for all of those in the series and, by default, the bands

# Results. In run.json, `parameters` are posterior means, at which `log_likelihood` and `log_prior`
# are evaluated. `scales`, `mean_weights`, `initial_means` and `growth_missing` record how the data
# were treated, and `proposals`, `acceptance`, `r_hat`, `effective_draws` and `noise` the sampler's
# work. `last_rstar_error` is the posterior sd of the last r*. `log_marginal_likelihood` has the
# sampling error `log_marginal_likelihood_noise`.
