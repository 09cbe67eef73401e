"""The CSV layouts of the authors' R programs, cell for cell, for scripts that read them."""

from collections.abc import Iterable
from typing import Any

from rstar.data.files.writing import iso_dates, to_csv
from rstar.models.base.result import Estimate
from rstar.models.hlw.records import HlwDetails
from rstar.models.hlw.settings import Settings

_QUANTITIES = {"rstar": "rstar", "g": "g", "z": "z", "gap": "output gap"}
_SIGMAS = {"sigma_ygap": "sigma_1", "sigma_pi": "sigma_2", "sigma_ystar": "sigma_4"}
_NUMBERED = {"a_y1": "a_1", "a_y2": "a_2", "a_r": "a_3", "b_pi": "b_1", **_SIGMAS}
_KAPPAS = {"kappa_2020": "kappa2020Q2-Q4"}
_LABELS = {
    "2017": _NUMBERED | {"b_y": "b_2"},
    "2023": _KAPPAS,
    "lw": _NUMBERED | _KAPPAS | {"b_pi2": "b_2", "b_y": "b_3", "b_oil": "b_4", "b_import": "b_5"},
}
_STATES = {
    7: "g_{t-1} g_{t-2} z_{t-1} z_{t-2}",
    9: "g_{t} g_{t-1} g_{t-2} z_{t} z_{t-1} z_{t-2}",
}


def authors_files(result: Estimate, settings: Settings, details: HlwDetails) -> dict[str, bytes]:
    """Return the files that the authors' program for this model writes, by name."""
    layout = "lw" if settings.phillips_curve == "lw" else str(settings.timing)
    output = _output(result, _block(result, settings, details, layout), layout)
    if layout == "lw":
        return {"LW_output.csv": output}
    one_sided = result.series[[f"{name}_one_sided" for name in _QUANTITIES]].to_numpy().tolist()
    return {
        f"output.{result.country}.csv": output,
        f"one.sided.est.{result.country}.csv": to_csv([_QUANTITIES.values(), *one_sided], 15),
    }


def _output(result: Estimate, block: dict[int, list[Any]], layout: str) -> bytes:
    """Return the main file: the series, then the block of estimates, then the standard errors."""
    series = result.series
    dates = iso_dates(series.index)
    # Columns count from zero. A model with more parameters than the authors' pushes them right.
    left, width = (6, 10) if layout == "2017" else (8, 16)
    right = left + max(width, *map(len, block.values()))
    columns: dict[int, tuple[str, Iterable[object]]] = {0: ("Date", dates)}
    for j, (name, label) in enumerate(_QUANTITIES.items()):
        columns[1 + j] = (label, series[f"{name}_one_sided"])
        if layout == "lw":
            columns[right + 6 + j] = (f"{label} (smoothed)", series[f"{name}_two_sided"])
    rate_gap = series["real_rate"] - series["rstar_one_sided"]
    if layout == "2017":
        columns[right + 5] = ("rrgap", rate_gap)
    else:
        columns[5] = ("real rate gap", rate_gap)
    columns[left] = ("All results are output from the Stage 3 model.", [])
    columns[right - 1] = ("Standard Errors", [])
    columns[right] = ("Date", dates if "se_rstar" in series else [])
    for j, (name, label) in enumerate({"ystar": "y*", "rstar": "r*", "g": "g"}.items(), right + 1):
        columns[j] = (label, series.get(f"se_{name}", []))

    rows: list[list[object]] = [[""] * (max(columns) + 1) for _ in range(len(dates) + 1)]
    for j, (header, values) in columns.items():
        for i, value in enumerate([header, *values]):
            rows[i][j] = value
    for i, cells in block.items():
        rows[i][left : left + len(cells)] = cells
    return to_csv(rows, digits=15)


def _block(
    result: Estimate, settings: Settings, details: HlwDetails, layout: str
) -> dict[int, list[Any]]:
    """Return the block of estimates beside the series, by row."""
    labels = _LABELS[layout]
    p = dict(result.parameters)
    if settings.covid_shock and "phi" not in p:  # fixed at zero; list it where the authors do
        names = list(p)
        names.insert(names.index("sigma_ystar") + 1, "phi")
        p = {name: p.get(name, 0.0) for name in names}
    label = {name: labels.get(name, name.replace("kappa_", "kappa")) for name in p}
    total = f"{label['a_y1']} + {label['a_y2']}"
    extra = {} if layout == "lw" else {total: p["a_y1"] + p["a_y2"]}
    states = _STATES[len(details.initial_state)]
    block: dict[int, list[Any]] = {
        1: ["Parameter Point Estimates"],
        2: [*label.values(), *extra],
        3: [*p.values(), *extra.values()],
        19: ["Signal-to-noise Ratios", "", "", "", "Log Likelihood"],
        20: ["lambda_g", details.lambda_g, "", "", result.log_likelihood],
        21: ["lambda_z", details.lambda_z],
        24: [f"State vector: [y_{{t}}* y_{{t-1}}* y_{{t-2}}* {states}]"],
        25: ["Initial State Vector"],
        26: details.initial_state,
        28: ["Initial Covariance Matrix"],
        **dict(enumerate(details.initial_covariance, 29)),
    }
    if "se_rstar" not in result.series:
        return block
    rejected = details.rejected_draws
    accepted = details.accepted_draws
    a_max = settings.a_r_max
    b_min = settings.b_y_min
    a_r, b_y, a_sum = (
        ("a_3", "b_2", "a_1 + a_2") if layout == "2017" else ("a_r", "b_y", "a_y1 + a_y2")
    )
    return block | {
        4: ["T Statistics"],
        5: [result.t_statistics.get(name, "") for name in p],
        8: ["Average Standard Errors"],
        9: ["y*", "r*", "g"],
        10: [result.series[f"se_{name}"].mean() for name in ("ystar", "rstar", "g")],
        12: [f"Restrictions on MC draws: a_3 < {a_max}; b_2 > {b_min}; a_1 + a_2 < 1"],
        13: ["Draws excluded:", "", rejected["total"], "Total:", accepted],
        14: ["Percent excluded:", "", rejected["total"] / (rejected["total"] + accepted)],
        15: [f"Draws excluded because {a_r} > {a_max}:", "", "", "", rejected["a_r"]],
        16: [f"Draws excluded because {b_y} <  {b_min}:", "", "", "", rejected["b_y"]],
        17: [f"Draws excluded because {a_sum} < 1:", "", "", "", rejected["a_y_sum"]],
    }
