"""`rstar rules`: a model's policy rules, ranked by marginal likelihood."""

from collections.abc import Sequence
from functools import partial

from rstar.errors import InputError
from rstar.models.base.interfaces import HasRules
from rstar.models.base.job import Job
from rstar.models.base.settings import MethodSettings
from rstar.models.registry import find_method
from rstar.report import style
from rstar.report.analysis import Analysis


def rank_rules(job: Job[MethodSettings], only: Sequence[str] = ()) -> Analysis:
    """Return the ranking of the rules in `only`, or of all that the model lists."""
    method = find_method(job.method)
    if not isinstance(method, HasRules):
        raise InputError(f"{job.model} lists no rules to compare.")
    ranking = method.rank_rules(job, only)
    return Analysis(
        "rules",
        ranking.table,
        ranking.summary,
        partial(style.draw, ranking.chart),
        {"resumed": ranking.resumed},
        (*job.source.warnings, *ranking.warnings),
        provenance=job.provenance,
        further_tables={"paths": ranking.paths},
    )
