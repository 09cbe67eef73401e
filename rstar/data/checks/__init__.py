"""Checks on the values of raw series and input tables. Start with `series.py` and `table.py`."""
