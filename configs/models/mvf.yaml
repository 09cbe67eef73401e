# The multivariate filter of Benes et al. (2010), as described by Andrle (2013), (44)-(55).
# It is a reconstruction: see other-methods.md. The values are the posterior modes of his Table 1.
method: equations
estimation: fixed
start: 1967Q1
prior_weight: 50  # the printed prior dispersions are sqrt(50) times the effective ones
starts: 1
values_from: the mode in Andrle's Table 1, for the US in 1967Q1-2010Q2
references:
  - >-
    Benes, J., K. Clinton, R. Garcia-Saltos, M. Johnson, D. Laxton, P. Manchev and T. Matheson (2010),
    "Estimating Potential Output with a Multivariate Filter", IMF Working Paper 10/285.
  - >-
    Andrle, M. (2013), "What Is in Your Output Gap? Unified Framework & Decomposition into
    Observables", IMF Working Paper 13/105.

variables: [y, pi4, u, c, piL, Ybar, GY, Ubar, GU, Cbar, GC]
diffuse: [Ybar, Cbar, piL]
shocks: {e_y: sigma_y, e_pi4: sigma_pi4, e_u: sigma_u, e_c: sigma_c, e_lte: sigma_lte,
         e_Ybar: sigma_Ybar, e_GY: sigma_GY, e_Ubar: sigma_Ubar, e_GU: sigma_GU,
         e_Cbar: sigma_Cbar, e_GC: sigma_GC}

parameters:
  g_ss: {value: 2.143, prior: normal, mean: 2.14, sd: 0.3, lower: 0.005}
  u_ss: {value: 5.801, prior: normal, mean: 5.8, sd: 0.3, lower: 0.005}
  theta: {value: 0.7, prior: normal, mean: 0.7, sd: 0.03, lower: 0.005, upper: 0.999}
  alpha: {value: 0.895, prior: normal, mean: 0.9, sd: 0.15, lower: 0.005, upper: 0.999}
  beta: {value: 0.176, prior: normal, mean: 0.4, sd: 0.3, lower: 0.005}
  Omega: {value: 0.265, prior: normal, mean: 0.5, sd: 0.3, lower: 0.005}
  rho1: {value: 0.821, prior: normal, mean: 0.8, sd: 0.15, lower: 0.005, upper: 0.999}
  rho2: {value: 5.145, prior: normal, mean: 5.0, sd: 3.0, lower: 0.005}
  kappa1: {value: 0.353, prior: normal, mean: 0.1, sd: 0.6, lower: 0.005, upper: 0.999}
  kappa2: {value: 1.421, prior: normal, mean: 1.5, sd: 1.5, lower: 0.005}
  phi1: {value: 0.729, prior: normal, mean: 0.8, sd: 0.15, lower: 0.005, upper: 0.999}
  phi2: {value: 0.241, prior: normal, mean: 0.3, sd: 0.15, lower: 0.005}
  tau: {value: 0.113, prior: normal, mean: 0.1, sd: 0.15, lower: 0.005, upper: 0.999}
  delta: {value: 0.496, prior: normal, mean: 0.5, sd: 0.15, lower: 0.005, upper: 0.999}
  omega: {value: 2.796, prior: normal, mean: 3.0, sd: 1.5, lower: 0.005}
  lambda: {value: 2.078, prior: normal, mean: 2.0, sd: 3.0, lower: 0.005}
  sigma_y: {value: 0.888, prior: normal, mean: 1.0, sd: 0.3, lower: 0.005}
  sigma_GY: {value: 0.921, prior: normal, mean: 1.0, sd: 0.3, lower: 0.005}
  sigma_u: {value: 0.198, prior: normal, mean: 0.5, sd: 0.3, lower: 0.005}
  sigma_Ubar: {value: 0.079, prior: normal, mean: 0.1, sd: 0.15, lower: 0.005}
  sigma_GU: {value: 0.087, prior: normal, mean: 0.1, sd: 0.15, lower: 0.005}
  sigma_c: {value: 0.482, prior: normal, mean: 0.4, sd: 0.3, lower: 0.005}
  sigma_Cbar: {value: 0.288, prior: normal, mean: 0.25, sd: 0.15, lower: 0.005}
  sigma_GC: {value: 0.076, prior: normal, mean: 0.075, sd: 0.03, lower: 0.005}
  sigma_pi4: {value: 0.554, prior: normal, mean: 0.5, sd: 0.3, lower: 0.005}
  sigma_lte: {value: 0.081, prior: normal, mean: 0.3, sd: 0.3, lower: 0.005}
  sigma_Ybar: {value: 0.217, prior: normal, mean: 0.25, sd: 0.1, lower: 0.005}

equations:
  gap: y = rho1*y(-1) - rho2/100*(pi4(-1) - piL(-1)) + e_y
  phillips: pi4 = pi4(-1) + beta*y + Omega*diff(y) + e_pi4
  okun: u = phi1*u(-1) + phi2*y + e_u
  capacity_gap: c = kappa1*c(-1) + kappa2*y + e_c
  expectations: piL = piL(-1) + e_lte
  potential: >
    Ybar = Ybar(-1) + GY/4 - theta*diff(Ubar) - (1-theta)*(Ubar(-1) - Ubar(-20))/19 + e_Ybar
  growth: GY = tau*g_ss + (1-tau)*GY(-1) + e_GY
  nairu: Ubar = Ubar(-1) + GU - omega/100*y(-1) - lambda/100*(Ubar(-1) - u_ss) + e_Ubar
  nairu_drift: GU = (1-alpha)*GU(-1) + e_GU
  capacity: Cbar = Cbar(-1) + GC + e_Cbar
  capacity_drift: GC = (1-delta)*GC(-1) + e_GC

observables:
  Y: {equals: Ybar + y, series: real_gdp, transform: logged}
  pi4: {equals: pi4, series: core_cpi, transform: growth_4q, optional: true}
  U: {equals: Ubar - u, series: unemployment_rate, optional: true}
  C: {equals: Cbar + c, series: capacity_utilisation, optional: true}
  pi4_lte: {equals: piL, series: long_run_expectations, optional: true}
  anchor: {equals: 4*diff(Ybar), value: 2.14, error: 1.25}  # on potential growth; `off` drops it

report: {gap: y, ystar: Ybar, g: GY, ustar: Ubar, pistar: piL}
