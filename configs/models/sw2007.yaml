# Smets and Wouters (2007), at the authors' posterior mode. Percent per quarter.
# The suffix _f marks the economy with flexible prices and wages.
method: equations
estimation: fixed
start: 1965Q1
presample: 4  # quarters that are left out of the likelihood
horizon: short-run
starts: 1
values_from: Smets and Wouters' posterior mode for the US in 1966Q1-2004Q4
references:
  - >-
    Smets, F. and R. Wouters (2007), "Shocks and Frictions in US Business Cycles: A Bayesian DSGE
    Approach", American Economic Review 97(3), 586-606.

variables: [y, c, i, q, ks, k, z, rk, l, w, pi, r,
            y_f, c_f, i_f, q_f, ks_f, k_f, z_f, rk_f, l_f, w_f, rr_f,
            a, b, g, eI, em, ep, ew]
shocks: {eta_a: sigma_a, eta_b: sigma_b, eta_g: sigma_g, eta_I: sigma_I, eta_m: sigma_m,
         eta_p: sigma_p, eta_w: sigma_w}

parameters:
  sigma_a: {value: 0.45178828166212176, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  sigma_b: {value: 0.24246070101377046, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.025, upper: 5.0}
  sigma_g: {value: 0.5200103192082884, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  sigma_I: {value: 0.45010690608083065, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  sigma_m: {value: 0.23983932548400175, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  sigma_p: {value: 0.141123850778673, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  sigma_w: {value: 0.24439160123349973, prior: inv_gamma, mean: 0.1, sd: 2.0, lower: 0.01, upper: 3.0}
  rho_a: {value: 0.9587740953362461, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_b: {value: 0.18243934512556007, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_g: {value: 0.9761614150464989, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_I: {value: 0.7095693238736019, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_m: {value: 0.1271314763130675, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_p: {value: 0.9038073405580113, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  rho_w: {value: 0.9718537740244471, prior: beta, mean: 0.5, sd: 0.2, lower: 0.001, upper: 0.9999}
  mu_p: {value: 0.7448718466831306, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  mu_w: {value: 0.8881459266182488, prior: beta, mean: 0.5, sd: 0.2, lower: 0.01, upper: 0.9999}
  varphi: {value: 5.488197009060616, prior: normal, mean: 4.0, sd: 1.5, lower: 2.0, upper: 15.0}
  sigma_c: {value: 1.3951928979514387, prior: normal, mean: 1.5, sd: 0.375, lower: 0.25, upper: 3.0}
  h: {value: 0.7124006351787524, prior: beta, mean: 0.7, sd: 0.1, lower: 0.001, upper: 0.99}
  xi_w: {value: 0.737541323772002, prior: beta, mean: 0.5, sd: 0.1, lower: 0.3, upper: 0.95}
  sigma_l: {value: 1.9198838416864004, prior: normal, mean: 2.0, sd: 0.75, lower: 0.25, upper: 10.0}
  xi_p: {value: 0.6562662602975502, prior: beta, mean: 0.5, sd: 0.1, lower: 0.5, upper: 0.95}
  iota_w: {value: 0.5919983094973862, prior: beta, mean: 0.5, sd: 0.15, lower: 0.01, upper: 0.99}
  iota_p: {value: 0.22835401911534914, prior: beta, mean: 0.5, sd: 0.15, lower: 0.01, upper: 0.99}
  psi: {value: 0.5472131292389921, prior: beta, mean: 0.5, sd: 0.15, lower: 0.01, upper: 1.0}
  Phi: {value: 1.6149795879763305, prior: normal, mean: 1.25, sd: 0.125, lower: 1.0, upper: 3.0}
  r_pi: {value: 2.029467403441132, prior: normal, mean: 1.5, sd: 0.25, lower: 1.0, upper: 3.0}
  rho: {value: 0.8153248720213849, prior: beta, mean: 0.75, sd: 0.1, lower: 0.5, upper: 0.975}
  r_y: {value: 0.08468690532858184, prior: normal, mean: 0.125, sd: 0.05, lower: 0.001, upper: 0.5}
  r_dy: {value: 0.22292570806394757, prior: normal, mean: 0.125, sd: 0.05, lower: 0.001, upper: 0.5}
  pi_bar: {value: 0.8179822205381722, prior: gamma, mean: 0.625, sd: 0.1, lower: 0.1, upper: 2.0}
  beta_rate: {value: 0.16065411471321542, prior: gamma, mean: 0.25, sd: 0.1, lower: 0.01, upper: 2.0}
  l_bar: {value: -0.10306516698580762, prior: normal, mean: 0.0, sd: 2.0, lower: -10.0, upper: 10.0}
  gamma_bar: {value: 0.43202637481051603, prior: normal, mean: 0.4, sd: 0.1, lower: 0.1, upper: 0.8}
  rho_ga: {value: 0.5261212194708431, prior: normal, mean: 0.5, sd: 0.25, lower: 0.01, upper: 2.0}
  alpha: {value: 0.19280045641815527, prior: normal, mean: 0.3, sd: 0.05, lower: 0.01, upper: 1.0}
  delta: 0.025
  g_y: 0.18
  lambda_w: 1.5
  eps_p: 10
  eps_w: 10
  gamma: 1 + gamma_bar/100
  beta: 1/(1 + beta_rate/100)
  B: beta*gamma^(1-sigma_c)
  H: h/gamma
  Rk: gamma^sigma_c/beta - (1-delta)
  W: (alpha^alpha*(1-alpha)^(1-alpha)/(Phi*Rk^alpha))^(1/(1-alpha))
  k_y: Phi*((1-alpha)*Rk/(alpha*W))^(alpha-1)
  i_y: (gamma-1+delta)*k_y
  c_y: 1 - g_y - i_y
  z_y: Rk*k_y
  c2: (sigma_c-1)*(1-alpha)*z_y/(alpha*lambda_w*c_y)/(sigma_c*(1+H))
  c3: (1-H)/(sigma_c*(1+H))
  q1: (1-delta)/(Rk+1-delta)
  k1: (1-delta)/gamma
  kappa_p: (1-xi_p)*(1-B*xi_p)/(xi_p*((Phi-1)*eps_p + 1))
  kappa_w: (1-xi_w)*(1-B*xi_w)/(xi_w*((lambda_w-1)*eps_w + 1))
  r_bar: 100*((1 + pi_bar/100)*gamma^sigma_c/beta - 1)

definitions:
  rr: r - pi(+1)
  mc: alpha*rk + (1-alpha)*w - a
  mrs: sigma_l*l + (c - H*c(-1))/(1-H)
  gap: y - y_f

equations:
  resources: y = c_y*c + i_y*i + z_y*z + g
  consumption: c = (H*c(-1) + c(+1))/(1+H) + c2*(l - l(+1)) - c3*rr + b
  investment: i = (i(-1) + B*i(+1) + q/(gamma^2*varphi))/(1+B) + eI
  value: q = q1*q(+1) + (1-q1)*rk(+1) - rr + b/c3
  production: y = Phi*(alpha*ks + (1-alpha)*l + a)
  services: ks = k(-1) + z
  utilisation: z = rk*(1-psi)/psi
  capital: k = k1*k(-1) + (1-k1)*(i + gamma^2*varphi*eI)
  rental: rk = w + l - ks
  prices: pi = (iota_p*pi(-1) + B*pi(+1) + kappa_p*mc)/(1 + B*iota_p) + ep
  wages: >
    w = (w(-1) + B*(w(+1) + pi(+1)) - (1 + B*iota_w)*pi + iota_w*pi(-1) + kappa_w*(mrs - w))/(1+B)
    + ew
  policy: r = rho*r(-1) + (1-rho)*(r_pi*pi + r_y*gap) + r_dy*diff(gap) + em

  resources_f: y_f = c_y*c_f + i_y*i_f + z_y*z_f + g
  consumption_f: c_f = (H*c_f(-1) + c_f(+1))/(1+H) + c2*(l_f - l_f(+1)) - c3*rr_f + b
  investment_f: i_f = (i_f(-1) + B*i_f(+1) + q_f/(gamma^2*varphi))/(1+B) + eI
  value_f: q_f = q1*q_f(+1) + (1-q1)*rk_f(+1) - rr_f + b/c3
  production_f: y_f = Phi*(alpha*ks_f + (1-alpha)*l_f + a)
  services_f: ks_f = k_f(-1) + z_f
  utilisation_f: z_f = rk_f*(1-psi)/psi
  capital_f: k_f = k1*k_f(-1) + (1-k1)*(i_f + gamma^2*varphi*eI)
  rental_f: rk_f = w_f + l_f - ks_f
  prices_f: a = alpha*rk_f + (1-alpha)*w_f
  wages_f: w_f = sigma_l*l_f + (c_f - H*c_f(-1))/(1-H)

  productivity: a = rho_a*a(-1) + eta_a
  risk: b = rho_b*b(-1) + eta_b
  spending: g = rho_g*g(-1) + eta_g + rho_ga*eta_a
  technology: eI = rho_I*eI(-1) + eta_I
  monetary: em = rho_m*em(-1) + eta_m
  price_markup: ep = rho_p*ep(-1) + eta_p - mu_p*eta_p(-1)
  wage_markup: ew = rho_w*ew(-1) + eta_w - mu_w*eta_w(-1)

# The columns of the input, in percent, with growth per quarter. The ids are FRED's.
# N is the population over 16 (CNP16OV), and P is the GDP deflator.
#   dy       the growth of real GDP / N
#   dc       the growth of consumption (PCEC) / P / N
#   dinve    the growth of fixed investment (FPI) / P / N
#   dw       the growth of hourly compensation (COMPNFB) / P
#   labobs   100 x the log of weekly hours (PRS85006023) x employment (CE16OV) / N, shifted to have
#            the authors' mean over 1966-2004
#   pinfobs  the growth of P
#   robs     a quarter of the federal funds rate
observables:
  dy: gamma_bar + diff(y)
  dc: gamma_bar + diff(c)
  dinve: gamma_bar + diff(i)
  dw: gamma_bar + diff(w)
  labobs: l_bar + l
  pinfobs: pi_bar + pi
  robs: r_bar + r

report:
  rstar: 4*(rr_f + r_bar - pi_bar)
  gap: gap
