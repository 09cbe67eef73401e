"""The authors' starting values and bounds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from rstar.arrays import Array
from rstar.models.hlw.equations import Stage


@dataclass(frozen=True)
class Box:
    """Where a search starts, and its bounds."""

    start: Array
    lower: Array
    upper: Array


def authors_start(stage: Stage) -> Box:
    """Return the bounds, and a start from regressions in which the gap is GDP less a line.

    The line's kinks, as in `lw`, are given as dates, where the authors' program has row numbers.
    """
    s = stage.sample
    settings = stage.settings
    time = np.arange(-3, s.T + 1, dtype=np.float64)
    kinks = [(pd.Period(kink, "Q") - s.quarters[0]).n for kink in settings.trend_kinks]
    trend = [np.ones(len(time)), time, *(np.maximum(time - kink, 0) for kink in kinks)]
    _, u = _regress(s.y, trend)

    x_is = s.standardised(s.x_is)

    def is_curve(phi: float) -> tuple[Array, Array]:
        gap = u - phi * s.d
        rate = [s.r_bar, np.ones(s.T)] if stage.number > 1 else []
        return _regress(s.lag(gap, 0), [s.lag(gap, 1), s.lag(gap, 2), *rate, *x_is.values()])

    phi = least_squares(lambda x: is_curve(x[0])[1], [0.0]).x[0] if s.d.any() else 0.0
    a, e1 = is_curve(phi)
    regressors = s.standardised(s.phillips) | {
        "oldest": s.pi_oldest,
        "b_y": s.lag(u - phi * s.d, 1),
    }
    b, e2 = _regress(s.Y[:, 1], list(regressors.values()))

    start = {
        **dict(zip(["a_y1", "a_y2", "a_r", "a_0"], a, strict=False)),
        **dict(zip(x_is, a[len(a) - len(x_is) :], strict=True)),
        **dict(zip(regressors, b, strict=True)),
        **dict.fromkeys(s.spans, 1.0),
        "sigma_ygap": np.sqrt(e1 @ e1 / (s.T - len(a) - settings.covid_shock)),
        "sigma_pi": np.sqrt(e2 @ e2 / (s.T - len(b))),
        "sigma_ystar": 0.7 if stage.number == 3 else 0.5,
        "sigma_g_qtr": 0.03,
        "g": 0.85,
        "c": 1.0,
        "phi": phi,
    }
    start["a_g"] = -start.get("a_r", 0.0)
    floors = {"b_y": settings.b_y_min, **dict.fromkeys(s.spans, 1.0)}
    ceilings = {"a_r": settings.a_r_max}
    lower, upper = (
        np.array(
            [
                settings.limits(name, floors.get(name, -np.inf), ceilings.get(name, np.inf))
                for name in stage.names
            ]
        ).T
        * stage.scales
    )
    # Standard deviations enter as squares, so a ceiling must hold on both sides of zero.
    lower = np.where(np.char.startswith(stage.names, "sigma") & (lower <= 0), -upper, lower)
    return Box(np.clip([start[name] for name in stage.names], lower, upper), lower, upper)


def _regress(y: Array, regressors: list[Array]) -> tuple[Array, Array]:
    X = np.column_stack(regressors)
    coefficients = np.asarray(np.linalg.lstsq(X, y, rcond=None)[0], float)
    return coefficients, y - X @ coefficients
