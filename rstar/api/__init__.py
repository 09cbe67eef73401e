"""The functions of `import rstar`. They write no files unless asked to."""

import rstar


def __getattr__(name: str) -> object:
    """These three could be imported from here up to 0.8.0."""
    if name in ("estimate", "realtime", "sample"):
        return getattr(rstar, name)
    raise AttributeError(f"module 'rstar.api' has no attribute '{name}'")
