"""Every command in docs/examples/papers.yaml, which makes the exhibits of the five papers.

Each paper's commands run in a workspace whose tables are the nearest data to the paper's.
"""

import os
import shlex
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import yaml

from benchmarks.measure import REFERENCE, check, command
from tests import replay
from tests.support import read_dated

DOCS = Path(__file__).parents[1] / "docs"
ECONOMIES = ("us", "ea", "se", "au", "uk")


def reference(name):
    return read_dated(REFERENCE / f"{name}.csv")


def tables(paper):
    """The files of inputData/, by the paper's key in papers.yaml."""
    match paper:
        case "Holston":
            return {"rstar.data.us": reference("hlw/hlw2017-us-2017Q1/input")}
        case "Vitek":
            return {"macro.data.us": reference("gmlf/input")}
        case "Andrle":
            his = reference("mvf/data_us_2010")[["Y", "pi4", "U", "C", "pi4_lte"]]
            return {
                "macro.data.us": reference("gmlf/input").join(his),
                "sw2007.data.us": reference("sw2007/data"),
                "production.data.us": reference("macro/production-function-us"),
            }
        case "Cúrdia":
            return {"macro.data.us": reference("cfnt/data")}
        case "Benati":
            return {f"macro.data.{code}": reference(f"macro/bv-{code}") for code in ECONOMIES}
    return {}  # the section Data, which fetches


def exhibits(section):
    """Yield each exhibit's commands and the files that they give, once for each economy."""
    for entry in section:
        for code in entry.get("economies", ["XX"]):
            commands = [line.removeprefix("rstar ") for line in entry["commands"]]
            yield [words.replace("XX", code) for words in commands], entry["files"]


def failures(section, folder, environment):
    """Run a section's commands in order. What they print is kept in the folder's log."""
    for commands, files in exhibits(section):
        began = time.time()
        for words in commands:
            stale = ["--allow-stale"] * words.startswith("fetch")  # the replies are recordings
            line = command(*shlex.split(words), *stale)
            start = time.perf_counter()
            done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
            print(f"  {time.perf_counter() - start:5.0f} s  rstar {words}", flush=True)
            with (folder / "log").open("a") as log:
                log.write(f"$ rstar {words}\n{done.stdout}{done.stderr}\n")
            if done.returncode:
                yield f"rstar {words}: {done.stderr}"
        for name in files:
            if not any(path.stat().st_mtime >= began for path in folder.rglob(name)):
                yield f"no new {name}"


def figure_e1(folder):
    """The authors plot deviations from the steady state, so the means are taken out."""
    theirs = reference("cfnt/authors_figure_series").rename(columns=lambda name: name[4:])
    errors = (read_dated(folder / "output/us/cfnt/rules.paths.csv") - theirs).dropna(axis=1)
    return errors.std(ddof=0)


def run():
    server = replay.Providers()
    server.replay("us")
    server.replies |= replay.us_further()
    environment = os.environ | server.environment | {"FRED_API_KEY": "", "NO_PROXY": "127.0.0.1"}
    problems = []
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(os.environ.get("PAPERS_FOLDER", scratch))  # name one to look at the results
        sections = yaml.safe_load((DOCS / "examples/papers.yaml").read_text("utf-8"))
        for paper, section in sections.items():
            folder = home / paper
            shutil.copytree(DOCS / "examples", folder / "docs/examples", dirs_exist_ok=True)
            (folder / "inputData").mkdir(exist_ok=True)
            for name, table in tables(paper).items():
                table.to_csv(folder / f"inputData/{name}.csv", index_label="date")
            problems += failures(section, folder, environment)
        print("  Figure E.1, root mean square:", figure_e1(home / "Cúrdia").round(2).to_dict())
        errors = read_dated(home / "Data/inputData/sw2007.data.us.csv") - reference("sw2007/data")
        rms = (errors[["pinfobs", "robs"]] ** 2).mean() ** 0.5
        print("  sw2007's fetched series, root mean square:", rms.round(3).to_dict())
    server.close()
    print(*problems, sep="\n")
    return [check("failures", len(problems), at_most=0)]
