# The Blanchard-Quah VAR in output growth and unemployment.
method: svar
lags: 8
