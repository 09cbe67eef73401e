"""Linear models written as equations in YAML. Start at `settings.py`."""
