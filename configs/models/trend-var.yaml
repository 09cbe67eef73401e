# The VAR with common trends of Del Negro, Giannone, Giannoni and Tambalotti (2017): their baseline,
# with their priors. Those were chosen for the US.
method: trend-var
specification: baseline  # or spreads

# The two surveys may be absent, and so may `long` in the baseline. Other columns need 20 values.
# A table may also use the US series' ids, or pce_inflation for inflation, long_run_expectations for
# inflation_exp, short_rate or interest for bill, and long_rate for long.

# Each trend is a random walk. `century_variance` is the prior mode of the variance of its change
# over 100 years, and `initial_mean` its prior mean a quarter before the sample, with variance one.
trends:
  inflation: {century_variance: 4, initial_mean: 2}
  real: {century_variance: 1, initial_mean: 0.5}  # r*
  term: {century_variance: 1, initial_mean: 1}
trend_freedom: 100  # degrees of freedom of the prior on those variances

# The prior means of the variances of the cycles' shocks, and the prior sd of a series' own first lag.
cycle_variances: {inflation: 2, inflation_exp: 1, bill: 1, bill_exp: 0.5, long: 1}
tightness: 0.2

sampler:
  kept: 10000           # sweeps, of two chains together. --draws sets this
  discarded: 2000       # by each chain first
  warm_start: 300       # of those, in which straight lines join the answers in bill_exp
  second_mode: 0.25     # a chain is run again if the shocks to bill_exp and long correlate more
  smoothed_draws: 1000  # of the parameters, evenly spaced, behind the series and their bands

# Results. quantiles.csv adds the 95% band that the authors show. Three findings are only notices:
# `chain-rerun` (a chain was run again), `few-draws` (the sweeps are worth under 50 independent
# draws) and `lower-bound` (the bill rate is at its lower bound).
