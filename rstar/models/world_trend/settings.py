"""The settings and columns of `world-trend` and `own-trend`."""

from typing import Literal, Self

from pydantic import model_validator

from rstar.errors import nearest
from rstar.models.base.judgement import Restricted
from rstar.models.base.linear import Column

# Each parameter's prior is normal in its log, or in its logit if it is a share, about this value.
PRIOR_CENTRES = {
    "sigma_w": 0.15, "sigma_f": 0.3, "sigma_h": 0.5, "sigma_k": 0.15, "sigma_s": 0.07,
    "b_s": 0.05, "b_p": 0.12, "b_c": 0.8, "b_u": 0.3, "b_e": 0.55, "b_m": 0.6,
    "rho_f": 0.9, "rho_k": 0.9, "rho_c": 0.9, "rho_m": 0.9, "phi": 0.2,
}  # fmt: skip
PRIOR_SD = 0.5
PARAMETERS = tuple(PRIOR_CENTRES)
SHARES = ("rho_f", "rho_k", "rho_c", "rho_m", "phi")
LARGEST = 100  # of any other parameter

# A series' first value has no scale, and so only starts that scale.
COLUMNS = {
    "inflation": Column("inflation", lags=1, ragged=True, keeps_history=True),
    "interest": Column("rate", lags=1, ragged=True, keeps_history=True),
    "long_rate": Column("rate", lags=1, optional=True, sparse=True, keeps_history=True),
}


class Settings(Restricted):
    with_core: bool
    estimation: Literal["fixed", "mode"] = "fixed"
    parameters: dict[str, float]

    @property
    def values(self) -> dict[str, float]:
        return {name: self.fix.get(name, self.parameters[name]) for name in PARAMETERS}

    @model_validator(mode="after")
    def _has_the_models_parameters(self) -> Self:
        for key in ("parameters", "fix", "bounds"):
            given = getattr(self, key)
            if unknown := [name for name in given if name not in PARAMETERS]:
                hint = nearest(unknown[0], PARAMETERS).rstrip(".")
                raise ValueError(f"{key}: there is no parameter '{unknown[0]}'. {hint}")
        if absent := [name for name in PARAMETERS if name not in self.parameters]:
            raise ValueError(f"parameters: {', '.join(absent)} must be given")
        bounds = [
            (name, end) for name, ends in self.bounds.items() for end in ends if end is not None
        ]
        for name, value in [*self.values.items(), *bounds]:
            limit = 1 if name in SHARES else LARGEST
            if not 0 <= value < limit:
                raise ValueError(f"{name} must be at least 0 and below {limit}, not {value:g}")
        return self
