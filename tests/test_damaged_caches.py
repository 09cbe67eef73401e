"""A damaged cache costs time and nothing else."""

import ast
import gc
import importlib.util
import sys
import time

import numba
import numpy as np
import pytest

from rstar.parallel import Executor
from rstar.pipeline.store import cache

SOURCE = "from rstar.compiled import compiled\n\n@compiled\ndef triple(x):\n    return 3 * x\n"
DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "one letter": lambda content: content.replace(b"triple", b"tripla", 1),
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a compiled function afresh, and return it once it has run."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "numba"))
    (tmp_path / "tripling.py").write_text(SOURCE)

    def fresh():
        spec = importlib.util.spec_from_file_location("tripling", tmp_path / "tripling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tripling", module)
        spec.loader.exec_module(module)
        assert module.triple(2) == 6
        return module.triple

    return fresh


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_machine_code_is_compiled_again_once(suffix, damage, load, tmp_path):
    load()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not load().stats.cache_hits
    assert load().stats.cache_hits


def test_no_damaged_byte_of_a_cached_step_goes_unnoticed(tmp_path):
    path = tmp_path / "step.npz"
    cache.save_arrays(path, {"x": np.arange(3.0), "name": np.array("y")})
    assert cache.load_arrays(path)["x"].tolist() == [0, 1, 2]
    content = path.read_bytes()
    for at in range(len(content)):
        path.write_bytes(content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :])
        assert cache.load_arrays(path) is None, at


def test_a_step_over_the_limit_is_neither_read_nor_kept(tmp_path, monkeypatch):
    cache.save_arrays(tmp_path / "kept.npz", {"x": np.ones(1000)})
    monkeypatch.setattr(cache, "MAX_STEP_BYTES", 1000)
    cache.save_arrays(tmp_path / "next.npz", {"x": np.ones(1000)})
    assert cache.load_arrays(tmp_path / "kept.npz") is None
    assert not (tmp_path / "next.npz").exists()


def test_threads_can_read_the_cache_while_garbage_is_collected(tmp_path):
    """Python 3.11.5 to 3.11.7 fail if one thread parses a literal in the midst of another's."""
    cache.save_arrays(path := tmp_path / "step.npz", dict.fromkeys("xyz", np.arange(3.0)))

    def read(depth):
        return read(depth - 1) if depth else cache.load_arrays(path)["x"].tolist()

    def let_another_thread_run(phase, info):
        if sys._getframe(1).f_code is ast.parse.__code__:
            time.sleep(0.002)

    thresholds = gc.get_threshold()
    gc.callbacks.append(let_another_thread_run)
    gc.set_threshold(1, 10**6, 10**6)
    try:
        found = list(Executor(4).in_threads(read, range(24)))
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(let_another_thread_run)
    assert found == [[0, 1, 2]] * 24
