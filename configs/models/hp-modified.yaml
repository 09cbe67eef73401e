# Andrle's (2013) modified HP filter, with the parameters of his section III.A(c) as printed.
method: hp-modified
rho_x: 0.7                   # persistence of the gap
rho_g: 0.95                  # persistence of trend growth
g_ss: 2.0                    # steady-state growth, annual percent
sigma_x: 3.3333333333333335  # 1 / (1 - rho_x)
sigma_g: 0.5                 # sqrt(1 / 1600) / (1 - rho_g)
sigma_ybar: 0.0
