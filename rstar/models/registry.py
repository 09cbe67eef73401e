"""The one list of methods. A model is a YAML file that names one of them and sets it up."""

import importlib

from rstar.errors import InputError, nearest
from rstar.models.method import Method

# Each module has a METHOD, and is imported only when it is used.
_MODULES = {
    "hlw": "rstar.models.hlw.method",
    "gmlf": "rstar.models.gmlf.method",
    "equations": "rstar.models.equations.method",
    "benati-vitale": "rstar.models.benati_vitale.method",
    "hp": "rstar.models.gaps.hp",
    "hp-modified": "rstar.models.gaps.hp_modified",
    "exponential": "rstar.models.gaps.exponential",
    "bandpass": "rstar.models.gaps.bandpass",
    "svar": "rstar.models.gaps.svar",
    "production": "rstar.models.gaps.production",
}


def find_method(name: str) -> Method:
    if name not in _MODULES:
        raise InputError(f"There is no method '{name}'. {nearest(name, _MODULES)}")
    method: Method = importlib.import_module(_MODULES[name]).METHOD
    return method
