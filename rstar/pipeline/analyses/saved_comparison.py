"""Read the saved results of `rstar compare` for an estimate.

The report includes a comparison only if it was made from the report's headline estimate under
today's rulings. A release never includes one.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from rstar.assessment.candidates import QUANTITIES, Candidates, Entry
from rstar.data.checks.rulings import hash_of_rulings
from rstar.errors import InputError
from rstar.models.base.result import Estimate
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy
from rstar.pipeline.store import legacy
from rstar.pipeline.store.analyses import analysis_of
from rstar.pipeline.store.provenance import stored_provenance
from rstar.pipeline.store.same_data import agree
from rstar.pipeline.store.tables import read_dated
from rstar.pipeline.store.workspace import Workspace
from rstar.provenance import RULINGS, Provenance, differences
from rstar.schema import validate

NAME = "compare"


@dataclass(frozen=True)
class SavedComparison:
    candidates: Candidates
    left_out: Mapping[str, str]  # why each other model has no entry
    saved_then: Mapping[str, Provenance]  # of the estimates in output/ when `compare` ran

    def beside(self, saved: Sequence[Estimate]) -> tuple["SavedComparison", list[Estimate]]:
        """Return the comparison and the saved estimates. A model in both stays in the newer."""
        kept, outdated = [], []
        for result in saved:
            then = self.saved_then.get(result.model)
            if result.model not in self.candidates.entries or self._has_same_path(result):
                kept.append(result)
            elif then is None or differences(then, result.known_provenance, bands=False):
                kept.append(result)
                outdated.append(result.model)
        return replace(self, candidates=self.candidates.without(outdated)), kept

    def _has_same_path(self, result: Estimate) -> bool:
        quantity = result.headline_quantity
        path = self.candidates.paths.get(f"{quantity}: {result.model}")
        own = result.series[f"{quantity}_two_sided"]
        return path is not None and path.last_valid_index() == own.index[-1] and agree(path, own)


def comparison_provenance(main: Estimate, economy: Economy) -> Provenance:
    """Return the main estimate's provenance with all rulings, since any may affect some model."""
    inputs = {k: v for k, v in main.known_provenance.depends_on.items() if k != RULINGS}
    inputs |= hash_of_rulings([*economy.accept, *economy.override])
    return main.known_provenance.model_copy(update={"depends_on": inputs})


def saved_comparison(workspace: Workspace, main: Estimate) -> SavedComparison | None:
    """Return the comparison that has this as its main estimate, if there is one."""
    home = workspace.output / str(main.country)
    record = analysis_of(main, home, NAME)
    if record is None:
        return None
    again = f"Run `rstar compare {main.country}` again."
    then = stored_provenance(record, like=main.known_provenance)
    now = comparison_provenance(main, read_economy(Request(main.country), workspace))
    if then and legacy.has_assessment(record) and differences(then, now, bands=False, rulings=True):
        raise InputError(f"it was made under other rulings on values. {again}")

    def method_named(model: str) -> str | None:
        with suppress(InputError):
            return workspace.configs.model(model, Economy(), {}).method_name
        return None

    entries = {
        name: validate(Entry, values, str(home / f"{NAME}.json"))
        for name, values in legacy.compared_entries(record, method_named).items()
    }
    path = home / f"{NAME}.paths.csv"
    candidates = Candidates(entries, read_dated(path)).without(record["methods"].keys() - entries)
    for quantity in set(QUANTITIES) & set(main.quantities):
        if candidates.paths_of(quantity)[main.model].last_valid_index() != main.series.index[-1]:
            raise InputError(f"{path} is cut short. {again}")
    saved = {name: Provenance(**each) for name, each in record.get("saved_then", {}).items()}
    return SavedComparison(candidates, record["left_out"], saved)
