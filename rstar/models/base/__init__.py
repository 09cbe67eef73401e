"""What all methods are built on. Start at `method.py`, then `job.py` and `result.py`."""
