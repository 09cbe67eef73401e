"""`update --all` on loopback: a new quarter everywhere, the same on Dask, and a quiet day.

The economies on the shared recipe are served real series whose last year is repeated up to today,
and four of them borrow another's.
"""

import os
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
from distributed import LocalCluster

from benchmarks.measure import STEADY_MARGIN, TIMING_MARGIN, KnownMiss, check, command
from benchmarks.unit import in_units
from rstar.pipeline.config.configs import Configs
from tests import awkward, replay, replay_sdmx

# These have recorded series of their own, so a config holds their last quarter back.
RECORDED = ("us", "ca", "ea", "uk", "se", "au")
JOBS = 2


def update(root, server, *options):
    """Return an update's units and seconds of processor time, its peak sizes, and what it printed.

    The sizes are in MB, over all its processes: with shared pages counted once, and in each.
    """
    line = command("-C", root, "update", "--all", "--allow-stale", "--jobs", JOBS, *options)
    environment = os.environ | server.environment | {"FRED_API_KEY": ""}
    sizes, printed = [], []

    def watch(process):
        while process.returncode is None:
            try:
                each = [p.memory_full_info() for p in [process, *process.children(True)]]
                sizes.append([sum(one.pss for one in each), sum(one.rss for one in each)])
            except psutil.Error:
                continue
            time.sleep(0.5)

    def work():
        process = psutil.Popen(
            line, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        threading.Thread(target=watch, args=[process], daemon=True).start()
        printed.append(process.communicate()[0].decode())
        assert process.returncode == 0, printed

    units, seconds = in_units(work)
    return units, seconds, pd.DataFrame(sizes).max() / 1e6, printed[0]


def requests_by_provider(server):
    """Return the counts since the last call. FRED and the national offices count as others."""
    counts = {provider: len(asked) for provider, asked in sorted(server.asked.items())}
    counts["others"] = sum(map(len, server.seen.values())) - sum(counts.values())
    server.asked.clear()
    server.seen.clear()
    return counts


def release_the_quarter_before(root, server):
    """Fill a workspace with releases that end a quarter before the providers' data."""
    today = {flow: dict(series) for flow, series in server.flows.items()}
    last = (pd.Timestamp.now().to_period("Q") - 1).start_time
    for series in server.flows.values():
        series |= {key: values[values.index.start_time < last] for key, values in series.items()}
    environment = os.environ | server.environment | {"FRED_API_KEY": ""}
    for step in (["fetch", *RECORDED, "--allow-stale"], ["prepare", *RECORDED]):
        subprocess.run(command("-C", root, *step), env=environment, check=True, capture_output=True)
    (root / "configs").mkdir(exist_ok=True)
    for code in RECORDED:
        table = pd.read_csv(root / f"inputData/rstar.data.{code}.csv", index_col="date")
        end = pd.Period(table.index[-1], "Q") - 1
        ends = ", ".join(f"{model}: {{end: {end}}}" for model in Configs().economy(code).models)
        (root / f"configs/{code}.yaml").write_text(f"extends: {code}\nsettings: {{{ends}}}")
    update(root, server)
    shutil.rmtree(root / "configs")
    for code in RECORDED:  # so that they too are fetched and prepared again
        shutil.rmtree(root / "rawData" / code)
    server.flows.update(today)


def results(root):
    return {path.relative_to(root): path.read_bytes() for path in root.glob("output/*/*/*.csv")}


def run():
    server = replay.Providers()
    replay_sdmx.serve_the_world(server.flows)
    for economy in RECORDED:
        server.replay(economy)
    awkward.serve_yields_on_fred(server)
    economies = len(Configs().economies())
    with tempfile.TemporaryDirectory() as folder:
        root, twin = Path(folder, "local"), Path(folder, "dask")
        release_the_quarter_before(root, server)
        shutil.copytree(root, twin)
        requests_by_provider(server)

        units, seconds, (shared_once, resident), _ = update(root, server)
        requests = requests_by_provider(server)
        print(f"  {economies} economies, requests {requests}")
        explained = {path.parts[-3] for path in root.glob("output/*/*/news.rstar.json")}
        yield check("economies with a new quarter explained", len(explained), at_least=economies)
        label = f"processor time ({seconds:.0f} s), in units"
        yield check(label, units, at_most=300_000, known=KnownMiss(335_000, TIMING_MARGIN))
        label = "peak of the summed resident sizes, MB"
        yield check(label, resident, at_most=1000, known=KnownMiss(1234, STEADY_MARGIN))
        yield check("the same with shared pages counted once", shared_once, at_most=1000)
        yield check("requests to the OECD", requests["oecd"], at_most=10)

        written = {path: path.stat().st_mtime_ns for path in root.glob("output/**/*.*")}
        units, seconds, (_, resident), printed = update(root, server)
        files = list(root.glob("output/**/*.*"))
        rewritten = [path for path in files if path.stat().st_mtime_ns != written.get(path)]
        label = f"a quiet day ({seconds:.1f} s, {resident:.0f} MB), in units"
        yield check(label, units, at_most=20_000)
        yield check("files and lines on a quiet day", len(rewritten) + len(printed), at_most=0)

        options = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        with LocalCluster(n_workers=JOBS, **options) as cluster:
            update(twin, server, "--scheduler", cluster.scheduler_address)
        here, there = results(root), results(twin)
        differing = [name for name in here | there if here.get(name) != there.get(name)]
        yield check(f"of {len(here)} tables, those that differ on Dask", len(differing), at_most=0)
    server.close()
