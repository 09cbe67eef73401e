"""`rstar rules`: a model's policy rules, ranked by marginal likelihood."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from rstar.arrays import Array
from rstar.errors import EstimationError, InputError, nearest
from rstar.explain.view import choose
from rstar.models.equations.method import estimate
from rstar.models.equations.settings import Settings
from rstar.models.job import Job, NoCache
from rstar.models.result import label
from rstar.models.settings import MethodSettings
from rstar.parallel import Executor
from rstar.report import plots, style
from rstar.report.analysis import Analysis

FIGURES = ["log_ml", "error", "importance_sampling", "r_hat", "effective_draws"]
CHARTED = ["W", "T", "T_hp", "T_growth", "W_tvit", "W_fwd_tvit", "W_pi4q_tvit"]  # Figure E.1's


def rank_rules(job: Job[MethodSettings], only: Sequence[str] = ()) -> Analysis:
    """The table, and each rule's posterior median path. Finished rules are read from the cache."""
    settings = job.settings
    if not isinstance(settings, Settings) or not settings.rules:
        raise InputError(f"{job.model} lists no rules to compare.")
    panels = {
        rule: (panel, value)
        for panel, rules in settings.rules.items()
        for rule, value in rules.items()
    }
    for rule in {*only} - panels.keys():
        raise InputError(f"There is no rule '{rule}'. {nearest(rule, panels)}")
    variants = {
        rule: replace(
            cast(Job[Settings], job),
            settings=settings.model_copy(update={"rule": rule, "estimation": "mcmc"}),
            draws=0,
            executor=Executor(),
            cache=NoCache(),
        )
        for rule in panels
        if rule in only or not only
    }
    keys = {rule: one.step_provenance() for rule, one in variants.items()}
    found = {rule: job.cache.get("rule", key) for rule, key in keys.items()}
    waiting, warnings = [rule for rule in found if found[rule] is None], []
    outcomes = job.executor.in_pool(_estimate, [variants[rule] for rule in waiting])
    for rule, outcome in zip(
        waiting, job.executor.watch(outcomes, len(waiting), "Rules"), strict=True
    ):
        if isinstance(outcome, str):
            warnings.append(f"The rule {rule} failed: {outcome}")
        else:
            job.cache.put("rule", keys[rule], outcome)
            found[rule] = outcome
    done = {rule: arrays for rule, arrays in found.items() if arrays}
    if not done:
        raise EstimationError(warnings[0])

    table = pd.DataFrame(
        [one["figures"] for one in done.values()], pd.Index(done, name="rule"), FIGURES
    )
    table.insert(0, "panel", [panels[rule][0] for rule in done])
    first = table["panel"].map(
        {panel: next(iter(rules)) for panel, rules in settings.rules.items()}
    )
    table.insert(2, "KR", 2 * (table["log_ml"] - first.map(table["log_ml"])))
    table["published"] = np.array([panels[rule][1] for rule in done], float)
    doubtful = (abs(table["log_ml"] - table["importance_sampling"]) > 1) | (table["r_hat"] > 1.05)
    if doubtful.any():
        warnings.append(
            f"Rough, because the chains mix poorly or the two estimates differ by over 1: "
            f"{', '.join(table.index[doubtful])}."
        )
    paths = pd.DataFrame({rule: one["path"] for rule, one in done.items()}, job.data.index)
    shown = [rule for rule in CHARTED if rule in done and not only] or list(done)[:12]
    lines = [plots.Line(rule, paths[rule], plots.PALETTE[i]) for i, rule in enumerate(shown)]
    title = f"{label(next(iter(settings.report)))} under each policy rule"
    chart = partial(
        style.figure_of, title, "Posterior medians, two-sided. Percent.", [plots.Plot("", lines)]
    )
    details = {"resumed": len(variants) - len(waiting)}
    return Analysis(
        "rules",
        table,
        _summary(table),
        chart,
        details,
        tuple(warnings),
        provenance=job.provenance,
        further_tables={"paths": paths},
    )


def _estimate(job: Job[Settings]) -> dict[str, Array] | str:
    try:
        result = estimate(job)
    except EstimationError as error:
        return str(error)
    found = {
        "log_ml": result.details["log_marginal_likelihood"],
        **result.details,
        **result.details["marginal_likelihood_checks"],
    }
    path = result.series[f"{choose(result, None)}_two_sided"].to_numpy()
    return {"figures": np.array([found[name] for name in FIGURES]), "path": path}


def _summary(table: pd.DataFrame) -> str:
    lines = []
    for panel, rules in table.groupby("panel", sort=False):
        shown = rules.drop(columns=["panel", "effective_draws"]).sort_values(
            "log_ml", ascending=False
        )
        lines += [str(panel), shown.rename_axis(None).to_string(float_format="%.2f", na_rep=""), ""]
    lines.append("KR is twice the distance in log marginal likelihood from the panel's first rule.")
    if table["published"].notna().any():
        lines.append(
            "Some published values are too high by 3 to 8, T's among them, and the published "
            "forward-looking rules\nin effect had no policy shock. See the manual's page on the "
            "efficient rate."
        )
    return "\n".join(lines)
