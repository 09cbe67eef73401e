# r* from one economy's inflation and interest rates: `world-trend` without the core.
# The specification is this project's own, and has not been published or refereed.
method: world-trend
with_core: false
estimation: fixed   # or `mode`, which estimates the parameters on this economy alone

# Those of world-trend.yaml, which says what each is.
parameters:
  sigma_w: 0.185
  sigma_f: 0.211
  sigma_h: 0.48
  sigma_k: 0.173
  sigma_s: 0.026
  b_s: 0.138
  b_p: 0.14
  b_c: 0.633
  b_u: 0.428
  b_e: 0.506
  b_m: 0.356
  rho_f: 0.929
  rho_k: 0.898
  rho_c: 0.933
  rho_m: 0.914
  phi: 0.108
