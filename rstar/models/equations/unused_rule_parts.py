"""Find the parts of a rule that change nothing, such as a gap in a rule that responds to none."""

from collections.abc import Iterator

import numpy as np

from rstar.arrays import Array
from rstar.errors import RstarError
from rstar.models.equations.settings import Settings
from rstar.models.equations.system import System

HORIZON = 12  # quarters of responses to compare


def unused_parts(settings: Settings) -> Iterator[str]:
    """Yield a sentence on each part whose equations or definitions have no effect in this rule.

    The rules that the model file lists are not checked.
    """
    if settings.rule is None or any(settings.rule in panel for panel in settings.rules.values()):
        return
    parts = settings.rule.split("_")
    for position, name in enumerate(parts[1:], 1):
        part = settings.parts[name]
        if not (part.equations or part.definitions):
            continue
        shorter = "_".join(parts[:position] + parts[position + 1 :])
        if _behave_alike(settings, settings.model_copy(update={"rule": shorter})):
            yield f"the rule {settings.rule} is just {shorter}: '{name}' changes nothing in it."


def _behave_alike(one: Settings, other: Settings) -> bool:
    try:
        first = _responses(one)
        second = _responses(other)
    except RstarError:  # the run itself will say what is wrong
        return False
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-8)


def _responses(settings: Settings) -> Array:
    """Return the paths of the observables and quantities: with no shock, and after each.

    The parameters are moved a little from their start, where a part's own might be zero.
    """
    system = System(settings, whole=True)
    solved = system.solve(0.999 * system.start + 1e-4)
    model = solved.model
    assert model.c is not None and model.d is not None
    readout = np.vstack([model.Z, solved.W])
    constants = np.concatenate([model.d[0], solved.levels])[:, None]
    x = np.column_stack([model.x0, model.x0[:, None] + solved.impact])
    paths = []
    for _ in range(HORIZON):
        paths.append(readout @ x + constants)
        x = model.F @ x + model.c.T
    return np.array(paths)
