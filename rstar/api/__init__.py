"""The functions of `import rstar`. They write no files unless asked to."""

import rstar


def __getattr__(name: str) -> object:
    """Return one of the three functions that programs written for 0.8.0 may import from here."""
    if name in ("estimate", "realtime", "sample"):
        return getattr(rstar, name)
    raise AttributeError(f"module 'rstar.api' has no attribute '{name}'")
