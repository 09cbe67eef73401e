# Benati and Vitale (2007), ECB Working Paper 797, at the paper's settings.
method: benati-vitale
lags: 4                      # of inflation in the Phillips curve; the paper does not say
pandemic: [2020Q1, 2020Q4]   # the filter skips these, and the tests stop before them; or `off`
break_level: 0.05            # for accepting a volatility break
runs: 2000                   # simulations at each grid point, and bootstrap samples
grid_points: 30
hac: true                    # Andrews' covariance in the tests on the data
annealing_evaluations: 4000  # before the local polish
lambda_pi: null              # a number replaces that median-unbiased estimate
sigma_delta: null            # fractions per quarter, as in the paper
sigma_rstar: null
# `fix`, `bounds` and `judgement` apply to the likelihood and the bands. They change a
# median-unbiased estimate only if they name it.
