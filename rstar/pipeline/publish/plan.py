"""Plan an economy's update: which models run, and which series they need."""

from dataclasses import dataclass

from rstar.pipeline.config.configs import ModelConfig
from rstar.pipeline.config.economy import Economy
from rstar.pipeline.ingest import fetch
from rstar.pipeline.ingest.raw_checks import RawChecker
from rstar.pipeline.ingest.tables import columns_behind
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.with_core import substitute_for
from rstar.pipeline.store.workspace import Workspace


@dataclass(frozen=True)
class ModelInputs:
    """Where a model's table comes from."""

    model: ModelConfig
    source: str  # "providers" or "nyfed"
    series: list[str]  # empty if that source has none for it
    required: list[str]  # the series that the model cannot do without


@dataclass(frozen=True)
class Plan:
    """One economy's update. All plans are made first, so that they can share downloads."""

    request: Request
    economy: Economy
    models: list[ModelInputs]  # the headline's first
    order: fetch.Order

    @property
    def reads_core(self) -> bool:
        return any(substitute_for(inputs.model) for inputs in self.models)


def make_plan(workspace: Workspace, request: Request) -> Plan:
    code = str(request.code)
    economy = workspace.configs.economy(code)
    models = []
    for name in economy.models:
        model = workspace.configs.model(name, economy, {})
        layout = economy.layout(model.table)
        source = layout.source or request.provider_source or economy.source
        if economy.input:
            series = []
        elif source == "providers":
            series = columns_behind(economy, model)
        else:
            book = layout.workbook_for(code)
            series = [book.id] if book else []
        required = [column for column in series if column not in layout.optional]
        models.append(ModelInputs(model, source, series, required))
    wanted = list(dict.fromkeys(name for inputs in models for name in inputs.series))
    required = list(dict.fromkeys(name for inputs in models for name in inputs.required))
    order = fetch.Order(
        RawChecker(economy, code), fetch.recipes_with_workbooks(economy, code), wanted, required
    )
    return Plan(request, economy, models, order)
