# Andrle's (69)-(71): an AR(1) signal, measured twice with error.
# A filter's weights do not depend on the data, so any two series will do.
variables: [x]
shocks: {v: 1}
parameters: {rho: 0.5, phi: 1}
equations:
  - x = rho*x(-1) + v
observables:
  y1: {equals: x, error: 0.9, series: unemployment_rate}
  y2: {equals: phi*x, error: 0.9, series: short_rate}
report: {signal: x}
