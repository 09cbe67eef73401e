"""The files that `rstar init` writes for a user to edit.

By default a file only extends its packed file, so that a later version's corrections, such as a
provider's new series id, still reach the user. A whole copy does not get those corrections.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from rstar.errors import InputError, nearest
from rstar.pipeline.config.configs import PACKED, Configs
from rstar.pipeline.config.yaml_files import read_yaml, to_yaml

_ECONOMY = """\
# Write here only what differs from the packed config, and later corrections to it will reach you.
# `rstar init {name} --full` writes the whole file instead.
extends: {base}

# For example:
# models: [hlw2023, gmlf]
# settings:
#   hlw2023: {{lambda_z: 0.03}}
# series:
#   real_gdp:
#     sources: [{{provider: file, id: my_gdp, path: gdp.csv}}]
"""
_MODEL = """\
# Write here only what differs from the packed model, and later corrections to it will reach you.
# `rstar init --model {name} --full` writes the whole file instead.
extends: {name}

# For example:
# start: 1990Q1
"""
_WHOLE = """\
# A whole copy. It stands alone: what you delete is gone, and later corrections do not reach it.
extends: none
"""


@dataclass(frozen=True)
class Starter:
    path: Path  # within configs/
    short: bytes
    whole: bytes


def starters(economies: Collection[str], models: Collection[str]) -> Iterator[Starter]:
    """Yield the files for these packed economies and models."""
    packed = Configs()
    for names, known, folder, template in (
        (economies, packed.economies(), "", _ECONOMY),
        (models, packed.models(), "models", _MODEL),
    ):
        for name in names:
            if name not in known:
                raise InputError(f"There is no packed config '{name}'. {nearest(name, known)}")
            path = Path(folder, f"{name}.yaml")
            whole = _WHOLE.encode() + (PACKED / path).read_bytes()
            if "recipe" in read_yaml(PACKED / path):
                whole = _WHOLE.encode() + to_yaml(packed.economy(name).file_values())
            short = template.format(name=name, base='"no"' if name == "no" else name)  # not false
            yield Starter(path, short.encode(), whole)
