"""Names with accents, where Python takes file names to be in ASCII."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from rstar import InputError
from rstar.data.files.cells import read_bytes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="others have no ASCII file names")

CONFIG = """
series:
  real_gdp: {sources: [{provider: file, id: gdp, path: données.csv}], historical: true}
"""
WRITE = """
from pathlib import Path
from rstar.pipeline.store.workspace import Workspace
Workspace(Path(sys.argv[1])).write({Path(sys.argv[1], "d\\xe9but.csv"): b""})
"""
COMMAND = """
from rstar.cli.main import cli, main
cli.command("try")(lambda: open("d\\xe9but.csv"))
sys.argv[1:] = ["try"]
main()
"""


def in_ascii(*arguments):
    strict = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, *map(str, arguments)]
    root = Path(__file__).parents[2]
    return subprocess.run(
        command, cwd=root, env=os.environ | strict, capture_output=True, text=True
    )


def test_a_source_with_an_accent_in_its_path_is_read(tmp_path):
    table = b"date,gdp\n2001Q1,100\n2001Q2,101\n2001Q3,102\n"
    (tmp_path / os.fsdecode("données.csv".encode())).write_bytes(table)
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs/xx.yaml").write_text(CONFIG, "utf-8")
    done = in_ascii("-m", "rstar", "-C", tmp_path, "fetch", "xx")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "rawData/xx/gdp.csv").read_bytes() == table


@pytest.mark.parametrize("code", [WRITE, COMMAND], ids=["a write", "any command"])
def test_any_other_name_is_blamed_on_the_locale(code, tmp_path):
    last_line = in_ascii("-c", f"import sys\n{code}", tmp_path).stderr.splitlines()[-1]
    assert "Error: The locale's encoding, ascii, cannot spell" in last_line
    assert "PYTHONUTF8=1" in last_line


def test_a_null_character_in_a_path_is_no_bug():
    with pytest.raises(InputError, match="cannot be the name of a file"):
        read_bytes(Path("data\0.csv"))
