"""Vitek's (2018) generalised multivariate linear filter. Start at `objective.py`."""
