"""What halving and doubling each main prior of `hlw-bayes` does to the last r*. Takes minutes."""

import pandas as pd
import yaml

from benchmarks.economies import PANEL, bayes, each, inputs
from benchmarks.measure import check
from rstar.pipeline.config.configs import PACKED

PRIORS = yaml.safe_load((PACKED / "models/hlw-bayes.yaml").read_text())["parameters"]
ECONOMIES = list(PANEL)[::2]  # every second one, for time
MINOR = ["a_r", "b_y", "rho", "d_y", "sigma_g"]


def scaled(name, factor):
    """The prior's mean and sd times the factor. For rho that applies to 1 - rho."""
    prior = PRIORS[name]
    if name == "sd_m":
        return prior * factor
    mean = 1 - factor * (1 - prior["mean"]) if name == "rho" else factor * prior["mean"]
    return {"mean": mean, "sd": factor * prior["sd"]}


def moves(code):
    def last(data, **settings):
        row = bayes(data, settings=settings).series.iloc[-1]
        return row["rstar_two_sided"], row["rstar_p95"] - row["rstar_p05"]

    data = bayes(inputs(PANEL[code]), draws=0).data
    rstar, width = last(data)
    others = {
        (name, change): last(data, parameters={name: scaled(name, factor)})
        for name in ("sd_m", "sigma_z", *MINOR)
        for change, factor in {"halved": 0.5, "doubled": 2}.items()
    }
    if len(data) >= 104:
        others["start", "ten years later"] = last(data[40:])
    return [(*key, abs(r - rstar), band / width - 1) for key, (r, band) in others.items()]


def run():
    rows = [row for rows in each(moves, ECONOMIES) for row in rows]
    table = pd.DataFrame(rows, columns=["prior", "change", "move", "band"])
    table = table.groupby(["prior", "change"], sort=False).agg(
        median=("move", "median"), largest=("move", "max"), band=("band", "median")
    )
    print(table.round(2).to_string())
    yield check("median move for sd_m", table["median"]["sd_m"].max(), at_most=0.75)
    yield check("median move for sigma_z", table["median"]["sigma_z"].max(), at_most=0.3)
    yield check("median move for any other", table["median"][MINOR].max(), at_most=0.15)
