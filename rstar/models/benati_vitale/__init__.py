"""Benati and Vitale's (2007) joint estimates. Start at `filter.py`, then `procedure.py`."""
