# Curdia, Ferrero, Ng and Tambalotti (2015): the efficient real rate in their baseline model.
# Variables are percent deviations from steady state, and rates are per quarter.
method: equations
estimation: mcmc  # or `mode`, or `fixed` at the authors' mode
rule: W
start: 1987Q3
end: 2009Q3
horizon: short-run
values_from: Curdia et al.'s posterior mode for the US in 1987Q3-2009Q3
references:
  - >-
    Curdia, V., A. Ferrero, G. C. Ng and A. Tambalotti (2015), "Has U.S. Monetary Policy Tracked the
    Efficient Interest Rate?", Journal of Monetary Economics 70, 72-83.

variables: [y, y_e, x_tilde, pi, i, delta, gamma, u]
shocks: {e_delta: sigma_delta/4, e_gamma: sigma_gamma/4, e_u: sigma_u/4, e_i: sigma_i/4}

parameters:  # those that the rule does not use are left out of the estimation
  omega: {prior: gamma, mean: 1.0, sd: 0.2}
  xi: {prior: gamma, mean: 0.1, sd: 0.05}
  eta: {prior: beta, mean: 0.6, sd: 0.2}
  zeta: {prior: beta, mean: 0.6, sd: 0.2}
  rho: {prior: beta, mean: 0.7, sd: 0.15}
  phi_pi: {prior: normal, mean: 1.5, sd: 0.25}
  phi_x: {prior: normal, mean: 0.5, sd: 0.2}
  phi_dy: {prior: normal, mean: 0.5, sd: 0.2}
  pi_star: {prior: normal, mean: 2.0, sd: 1.0}
  r_a: {prior: normal, mean: 2.0, sd: 1.0}
  gamma_a: {prior: normal, mean: 3.0, sd: 0.35}
  rho_delta: {prior: beta, mean: 0.5, sd: 0.2}
  rho_gamma: {prior: beta, mean: 0.5, sd: 0.2}
  rho_u: {prior: beta, mean: 0.5, sd: 0.2}
  sigma_delta: {prior: inv_gamma, mean: 0.5, sd: 2.0}
  sigma_gamma: {prior: inv_gamma, mean: 0.5, sd: 2.0}
  sigma_u: {prior: inv_gamma, mean: 0.5, sd: 2.0}
  sigma_i: {prior: inv_gamma, mean: 0.5, sd: 2.0}
  rho_pistar: {prior: beta, mean: 0.95, sd: 0.04}
  sigma_pistar: {prior: inv_gamma, mean: 0.2, sd: 1.0}
  log_lambda_hp: {prior: normal, mean: 9.0, sd: 3.0}
  log_lambda_exp: {prior: normal, mean: 4.1, sd: 2.0}
  beta: 0.99
  h: eta*exp(-gamma_a/400)
  varphi: 1/((1-h)*(1-beta*h))

definitions:
  x: y - y_e
  growth: y - y(-1) + gamma
  r_e: gamma(+1) + delta(+1) - omega*(y_e(+1) - y_e)
  # The pieces of the policy rule, which the parts below replace
  natural: 0
  target: 0
  slope: 0
  activity: x
  inflation_term: pi - target
  activity_term: slope*activity

equations:
  habit: x_tilde = x - h*x(-1) - beta*h*(x(+1) - h*x)
  euler: x_tilde = x_tilde(+1) - (i - pi(+1) - r_e)/varphi
  phillips: pi - zeta*pi(-1) = beta*(pi(+1) - zeta*pi) + xi*(omega*x + varphi*x_tilde) + u
  efficient: >
    omega*y_e + varphi*(y_e - h*y_e(-1)) - beta*varphi*h*(y_e(+1) - h*y_e)
    = varphi*h*(beta*gamma(+1) - gamma) + beta*h/(1-beta*h)*delta(+1)
  policy: i = rho*i(-1) + (1-rho)*(natural + target + phi_pi*inflation_term + activity_term) + e_i
  preference: delta = rho_delta*delta(-1) + e_delta
  productivity: gamma = rho_gamma*gamma(-1) + e_gamma
  cost_push: u = rho_u*u(-1) + e_u

observables:
  gdp_growth: {equals: gamma_a + 4*growth, series: real_gdp, transform: growth}
  inflation: {equals: pi_star + 4*pi, series: core_prices, transform: growth}
  ffr: {equals: r_a + pi_star + 4*i, series: short_rate}

report:
  rstar: r_a + 4*r_e  # the authors plot 4*r_e
  gap: x

# A rule is a list of parts, as in T_hp_fwd_tvit. The values are the authors' posterior modes.
# They give those only for W, T and WT, so with `estimation: fixed` a rule takes its first part's.
parts:
  W:
    definitions: {natural: r_e}
    values: {omega: 0.9468642662561382, xi: 0.02401853585906744, eta: 0.4431897620632531,
             zeta: 0.11368309912470445, rho: 0.802953792462724, phi_pi: 1.3401980276572556,
             pi_star: 2.4087969208680025, r_a: 2.336710355128374, gamma_a: 2.958039095029144,
             rho_delta: 0.6675379730388833, rho_gamma: 0.9827467242930373,
             rho_u: 0.8925625193744025, sigma_delta: 1.2163463594515704,
             sigma_gamma: 0.9468827192470007, sigma_u: 0.21294849012963357,
             sigma_i: 0.2606101100793761}
  T:
    definitions: {slope: phi_x/4}
    values: {omega: 0.9405620583250403, xi: 0.0029752947624267674, eta: 0.5325759319087532,
             zeta: 0.13988389109711116, rho: 0.7944309107771992, phi_pi: 1.3953636780226857,
             phi_x: 1.1044776359164343, pi_star: 2.3978995584080027, r_a: 1.8854536532169786,
             gamma_a: 2.916299892496285, rho_delta: 0.9227733969009356,
             rho_gamma: 0.8743591309919158, rho_u: 0.6715330745793798,
             sigma_delta: 0.9038466663097318, sigma_gamma: 0.6880607691609092,
             sigma_u: 0.21316144878124033, sigma_i: 0.379484259942301}
  WT:
    definitions: {natural: r_e, slope: phi_x/4}
    values: {omega: 0.9424045641403872, xi: 0.024553794113305046, eta: 0.4107806617026065,
             zeta: 0.11827753729013535, rho: 0.8379656585768211, phi_pi: 1.6632983742294398,
             phi_x: 0.4067413877829182, pi_star: 2.3572717046648823, r_a: 2.305903351299542,
             gamma_a: 2.943592561949584, rho_delta: 0.7781214575110804,
             rho_gamma: 0.9503940717022177, rho_u: 0.9005392722358837,
             sigma_delta: 0.9896644429428053, sigma_gamma: 1.0104507399558222,
             sigma_u: 0.18288848613182876, sigma_i: 0.2950260069592854}

  growth: {definitions: {slope: phi_dy, activity: growth}}
  growth4q:
    definitions: {slope: phi_dy, activity: (growth + growth(-1) + growth(-2) + growth(-3))/4}
  hp: &hp  # the HP gap inside the model; m is trend growth
    variables: [x_filter, m]
    parameters: {lambda: 1600}
    definitions: {activity: x_filter}
    equations:
      trend: m = growth - diff(x_filter)
      filter: x_filter = lambda*(3*m - m(-1) - 3*m(+1) + m(+2))
  hphigh: {<<: *hp, parameters: {lambda: 160000}}
  hpest: {<<: *hp, parameters: {lambda: exp(log_lambda_hp)}}
  exp: &exp
    variables: [x_filter]
    parameters: {lambda: 3200*(1 - cos(3.141592653589793/16))}
    definitions: {activity: x_filter}
    equations: {filter: x_filter = lambda/(1+lambda)*(x_filter(-1) + growth)}
  expest: {<<: *exp, parameters: {lambda: exp(log_lambda_exp)}}

  fwd: {definitions: {inflation_term: pi(+1) - target(+1), activity_term: slope*activity(+1)}}
  pi4q: {definitions: {inflation_term: (pi + pi(-1) + pi(-2) + pi(-3))/4 - target}}
  tvit:  # a moving inflation target
    variables: [pi_target]
    shocks: {e_pistar: sigma_pistar/4}
    definitions: {target: pi_target}
    equations: {target: pi_target = rho_pistar*pi_target(-1) + e_pistar}

published_for: {economies: [us, demo], sample: [1987Q3, 2009Q3]}
rules:  # the panels of Table D.1, with the authors' log marginal likelihoods where known
  Baseline:
    {W: -360.7, T: -371.45, WT: -358.72, T_hp: null, T_growth: null, T_growth4q: -373.7,
     T_hpest: -364.6, T_hphigh: -375.25, T_exp: -374.6, T_expest: -373.9}
  Baseline with a moving target:
    {W_tvit: -348.9, T_tvit: null, WT_tvit: null, T_hp_tvit: null, T_growth_tvit: null,
     T_growth4q_tvit: -364.8, T_hpest_tvit: -360.05, T_hphigh_tvit: -355.15, T_exp_tvit: -354.3,
     T_expest_tvit: -354.6}
  Forward-looking:
    {W_fwd: -370.4, T_fwd: -382.0, WT_fwd: -365.4, T_hp_fwd: -384.4, T_growth_fwd: -393.6}
  Forward-looking with a moving target:
    {W_fwd_tvit: -345.0, T_fwd_tvit: -353.2, WT_fwd_tvit: -351.5, T_hp_fwd_tvit: -354.6,
     T_growth_fwd_tvit: -367.15}
  Four-quarter inflation:
    {W_pi4q: -359.5, T_pi4q: -366.3, WT_pi4q: -356.1, T_hp_pi4q: -364.5, T_growth_pi4q: -373.6}
  Four-quarter inflation with a moving target:
    {W_pi4q_tvit: -347.4, T_pi4q_tvit: -357.45, WT_pi4q_tvit: -347.45, T_hp_pi4q_tvit: -352.05,
     T_growth_pi4q_tvit: -364.45}

# Results. `rstar rules` writes rules.csv, with each rule's log marginal likelihood `log_ml` and its
# `KR`, and the authors' figures as `published` and `published_KR`. The path of r* at the mode can
# be 0.6 points from the posterior median.
