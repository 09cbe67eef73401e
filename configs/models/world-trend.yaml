# r* from inflation and interest rates, as a world trend plus the economy's own spread. It reads the
# core of ten economies: run `rstar fetch world`, or give --core FILE.
# The specification is this project's own, and has not been published or refereed.
method: world-trend
with_core: true
estimation: fixed   # or `mode`, which estimates the parameters on the core

# The posterior mode on the core, with data to 2019Q4. All economies share these.
parameters:
  # The standard deviations of the shocks to the world's states, and the least one to a spread
  sigma_w: 0.185    # the trend of the real rate
  sigma_f: 0.211    # the cycle of the short rate
  sigma_h: 0.48     # the cycle of inflation
  sigma_k: 0.173    # the cycle of the term premium
  sigma_s: 0.026
  # Those of an economy's own shocks, as multiples of its recent volatility
  b_s: 0.138        # the spread
  b_p: 0.14         # trend inflation
  b_c: 0.633        # the cycle of the short rate
  b_u: 0.428        # the cycle of inflation
  b_e: 0.506        # the noise in inflation
  b_m: 0.356        # the term premium
  # The persistence of four cycles
  rho_f: 0.929
  rho_k: 0.898
  rho_c: 0.933
  rho_m: 0.914
  phi: 0.108        # the share of the short rate's cycle that shows in the ten-year yield

# Results. run.json has `inflation_forecast_error`. These findings are only notices: `no-core`
# (own-trend ran instead), `late-core` (us, ea, jp or uk ends two to four quarters early),
# `small-core` (another member is missing), `core-yields` (a member's yield is missing or old),
# `core-not-refreshed` (a member kept its last good data), `counted-twice` (the data are a member's,
# under another code), `no-yield` and `led-by-yield`.
