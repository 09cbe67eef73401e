"""The analyses that estimate many times give the same tables on a Dask cluster."""

import pytest
from distributed import LocalCluster

from rstar import parallel
from tests.support import snapshot


@pytest.mark.study
@pytest.mark.parametrize(
    "command",
    [
        "robustness demo --model trend-var --draws 200",
        "realtime demo --model hlw-bayes --from 2022Q1",
    ],
)
def test_a_cluster_gives_the_tables_of_one_process(run, tmp_path, monkeypatch, command):
    monkeypatch.setattr(parallel, "WORTH_A_POOL", 0)
    run("-C", "here", *command.split(), "--jobs", 1)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        run("-C", "there", *command.split(), "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    here, there = (snapshot(tmp_path / place / "output") for place in ("here", "there"))
    tables = [name for name in here if name.endswith(".csv")]
    assert len(tables) == 2
    for name in tables:
        assert here[name] == there[name] and b",failed," not in there[name]
