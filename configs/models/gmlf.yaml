# Vitek (2018), "A Closed Form Multivariate Linear Filter", with its New Keynesian calibration.
# Smoothing and weights are squared in the objective: the usual HP 1600 would be 40 here.
method: gmlf
form: published  # the paper's closed form (6); `exact` minimises its objective (4)

# Each variable reads a column, and penalises the difference of this `order` in its trend.
# `transform` is log, log_change, percent or none. `per_quarter` divides an annual rate by 4.
# `trend` and `cycle` name its results.
variables:
  pi: {column: gdp_deflator, transform: log_change, per_quarter: true, order: 1, smoothing: 20,
       trend: pistar, cycle: inflation_gap}
  y: {column: real_gdp, transform: log, order: 2, smoothing: 400, trend: ystar, cycle: gap}
  u: {column: unemployment_rate, transform: percent, order: 1, smoothing: 20,
      trend: ustar, cycle: unemployment_gap}
  i: {column: short_rate, transform: percent, per_quarter: true, order: 1, smoothing: 20,
      trend: istar, cycle: interest_gap}

parameters:  # numbers, or formulas of earlier parameters
  beta: 1/1.0075  # discount factor
  alpha: 0.8      # habit
  sigma: 1        # intertemporal elasticity of substitution
  phi: 2          # returns to labour; Okun's coefficient is -1/phi
  gamma: 0.8      # indexation
  omega: 5/6      # share of prices that are not reset

# An equation must be linear. x(-1) is a lag, x(+1) a lead, and diff(x) is x - x(-1). The penalty is
# on the left side less the right, so doubling both sides is the same as doubling the weight.
# All restrictions of one kind apply to the quarters in which their longest lead and lag fit.
cycle_restrictions:
  phillips:  # (35)
    equation: pi = (gamma*pi(-1) + beta*pi(+1) + (1-omega)*(1-omega*beta)/omega * y/phi) / (1+gamma*beta)
    weight: 2
  euler:  # (36)
    equation: y = (alpha*y(-1) + y(+1) - sigma*(1-alpha)*(i - pi(+1))) / (1+alpha)
    weight: 2
  okun:  # (37)
    equation: u = -y/phi
    weight: 2

trend_restrictions:
  natural_rate:  # (38). The weight is the midpoint of the two in the paper's Table 2.
    equation: diff(i - pi(+1)) = diff(diff(y(+1) - alpha*y)) / (sigma*(1-alpha))
    weight: 0.002

derived:  # from the trends. Beyond the sample, trend inflation stays at its last value.
  rstar: 4*(i - pi(+1))

sensitivity:  # the paper's Tables 1-3: the values that --sensitivity tries for each setting
  smoothing:
    variables.pi.smoothing: [10, 40]
    variables.y.smoothing: [100, 1600]
    variables.u.smoothing: [10, 40]
    variables.i.smoothing: [10, 40]
  weights:
    cycle_restrictions.phillips.weight: [0, 4]
    cycle_restrictions.euler.weight: [0, 4]
    cycle_restrictions.okun.weight: [0, 4]
    trend_restrictions.natural_rate.weight: [0, 0.004]
  structure:
    parameters.beta: [1/1.005, 1/1.010]
    parameters.alpha: [0.65, 0.95]
    parameters.sigma: [0.5, 1.5]
    parameters.phi: [1/0.25, 1/0.75]
    parameters.gamma: [0.65, 0.95]
    parameters.omega: [3/4, 7/8]

# Results. Each trend and cycle also has a column `_univariate`, which is two-sided and without the
# restrictions. run.json compares the two in `univariate_distances` and `univariate_correlations`.
# Its `recession_correlation` is that of the sign of the gap's change with the recession indicator.
# trends.png and cycles.png are the paper's Figures 1 and 2, and --sensitivity writes
# sensitivity.*.csv. A one-sided value is the last of a sample that ends there, so the first few
# years' values rest on very little.
