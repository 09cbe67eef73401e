# Model 3 of Del Negro, Giannone, Giannoni and Tambalotti (2017), whose r* they publish. Two
# corporate yields tell how much of a Treasury yield is given up for liquidity and for safety.
# trend-var.yaml explains the keys.
method: trend-var
specification: spreads

trends:
  inflation: {century_variance: 4, initial_mean: 2}
  real: {century_variance: 0.5, initial_mean: 1.5}  # r* is this less the last two
  term: {century_variance: 1, initial_mean: 1}
  liquidity: {century_variance: 0.25, initial_mean: 0.25}
  safety: {century_variance: 0.25, initial_mean: 0.75}
trend_freedom: 100

cycle_variances: {inflation: 2, inflation_exp: 1, bill: 1, bill_exp: 0.5, long: 1, aaa: 1, baa: 1}
tightness: 0.2

sampler: {kept: 10000, discarded: 2000, warm_start: 300, second_mode: 0.25, smoothed_draws: 1000}
