"""HLW's model in one Bayesian step, with an equation for the real rate."""
