"""`explain` and `realtime` against a whole estimate without bands, and Andrle's revisions."""

import tempfile

from benchmarks.measure import REFERENCE, check, rstar, seconds
from rstar import realtime


def run():
    data = REFERENCE / "hlw/hlw2017-us-2019Q4/input.csv"
    with tempfile.TemporaryDirectory() as folder:

        def command(name, *more):
            return lambda: rstar(
                "-C", folder, name, "us", "--model", "hlw2017", "--input", data, *more
            )

        estimate, explain = seconds(command("estimate", "--draws", 0), command("explain"), rounds=5)
        (eighty,) = seconds(command("realtime", "--from", "2000Q1"), rounds=1)
    print(f"  estimate {estimate:.1f} s, explain {explain:.1f} s, 80 re-estimations {eighty:.1f} s")
    yield check("explain, in estimates", explain / estimate, at_most=2)
    yield check("80 re-estimations, in estimates", eighty / estimate, at_most=20)

    for model, paper in {"hp": 1.489, "hp-modified": 0.858}.items():
        found = realtime(REFERENCE / "gmlf/input.csv", model=model, start="1967Q1", end="2010Q3")
        deviation = found.details["statistics"]["standard_deviation"]
        print(f"  {model}: revisions' standard deviation {deviation:.3f}; Andrle {paper}")
