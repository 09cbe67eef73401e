"""Andrle's (2013) analysis, for any method that is a linear filter at fixed parameters."""
