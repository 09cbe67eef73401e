"""Holston-Laubach-Williams (2017, 2023) and Laubach-Williams. Start at `equations.py`."""
