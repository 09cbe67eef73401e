"""The largest distances from the authors' results, over all their cases."""

import json

import pandas as pd

import rstar
from benchmarks.measure import REFERENCE, check


def run():
    rows = []
    for path in sorted(REFERENCE.glob("hlw/*/reference.json")):
        theirs, case = json.loads(path.read_text()), path.parent
        early = case.name == "hlw2023-ea-2023Q2"
        bands = theirs["standard_errors"]["draws"] == 5000
        ours = rstar.estimate(
            case / "input.csv",
            theirs["economy"],
            theirs["model"],
            draws=5000 * bands,
            settings={"variance_scales.kappa_2023": None} if early else {},
        )
        states = pd.read_csv(case / "states.csv").filter(like="sided")
        final, se = theirs["stage3"], theirs["standard_errors"]["average"] if bands else {}
        distances = {
            "lambda": [ours.details[k] - theirs[k] for k in ("lambda_g", "lambda_z")],
            "parameter": [abs(v) - abs(final["estimates"][k]) for k, v in ours.parameters.items()],
            "log likelihood": [ours.log_likelihood - final["log_likelihood"]],
            "state": (ours.series[states.columns].to_numpy() - states.to_numpy()).ravel(),
            "average s.e., relative": [ours.series[f"se_{k}"].mean() / se[k] - 1 for k in se],
        }
        rows.append({name: max(map(abs, found), default=0) for name, found in distances.items()})
    print(f"  {len(rows)} HLW and LW cases")
    limits = [1e-6, 1e-4, 1e-5, 1e-4, 0.05]
    for (name, worst), limit in zip(pd.DataFrame(rows).max().items(), limits, strict=True):
        yield check(name, worst, at_most=limit)
