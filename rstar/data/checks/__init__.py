"""The one check of values, for raw series and for input tables. `series.py` is the way in."""
