"""A model's policy rules, ranked by marginal likelihood as in Curdia et al.'s Table D.1.

KR is Kass and Raftery's measure: twice the log of the Bayes factor against a panel's first rule.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rstar.arrays import Arrays
from rstar.errors import EstimationError, InputError, nearest
from rstar.models.base.interfaces import Ranking
from rstar.models.base.job import Job, NoCache
from rstar.models.base.names import label
from rstar.models.base.plots import PALETTE, Chart, Line, Plot
from rstar.models.equations.estimation import POOR_R_HAT, EquationsDetails, estimate
from rstar.models.equations.settings import Settings
from rstar.parallel import Executor
from rstar.schema import validate

FIGURES = ["log_ml", "error", "importance_sampling", "r_hat", "effective_draws"]
PUBLISHED = ["published", "published_KR"]
CHARTED = ["W", "T", "T_hp", "T_growth", "W_tvit", "W_fwd_tvit", "W_pi4q_tvit"]  # Figure E.1's


def rank(job: Job[Settings], only: Sequence[str]) -> Ranking:
    """Estimate each rule and rank it within its panel. Finished rules are read from the cache."""
    settings = job.settings
    listed = [rule for panel in settings.rules.values() for rule in panel]
    if not listed:
        raise InputError(f"{job.model} lists no rules to compare.")
    if unknown := [rule for rule in only if rule not in listed]:
        raise InputError(f"There is no rule '{unknown[0]}'. {nearest(unknown[0], listed)}")
    jobs = {rule: _job_for(job, rule) for rule in listed if rule in only or not only}

    results = {rule: job.cache.get("rule", own.step_provenance()) for rule, own in jobs.items()}
    waiting = [rule for rule, arrays in results.items() if arrays is None]
    outcomes = job.executor.in_pool(_estimate, [jobs[rule] for rule in waiting])
    warnings = []
    for rule, outcome in zip(
        waiting, job.executor.watch(outcomes, len(waiting), "Rules"), strict=True
    ):
        if isinstance(outcome, str):
            warnings.append(f"The rule {rule} failed: {outcome}")
        else:
            job.cache.put("rule", jobs[rule].step_provenance(), outcome)
            results[rule] = outcome
    finished = {rule: arrays for rule, arrays in results.items() if arrays}
    if not finished:
        raise EstimationError(warnings[0])

    table = _table(finished, settings)
    published = settings.published_for
    if published and (
        job.country not in published.economies
        or job.provenance.sample != published.sample
        or settings.fix
        or settings.bounds
    ):
        table[PUBLISHED] = np.nan
        warnings.append(
            f"The published values are left out: they are for {published.economies[0]}, "
            f"{'-'.join(published.sample)}, without `fix` or `bounds`."
        )
    disagree = abs(table["log_ml"] - table["importance_sampling"]) > 1
    if rough := table.index[disagree | (table["r_hat"] > POOR_R_HAT)].tolist():
        warnings.append(
            "Rough, because the chains mix poorly or the two estimates differ by over 1: "
            f"{', '.join(rough)}."
        )
    paths = pd.DataFrame(
        {rule: arrays["path"] for rule, arrays in finished.items()}, job.data.index
    )
    charted = [rule for rule in CHARTED if rule in finished and not only] or list(finished)[:12]
    chart = Chart(
        f"{label(next(iter(settings.report)))} under each policy rule",
        "Posterior medians, two-sided. Percent.",
        [Plot("", [Line(rule, paths[rule], PALETTE[i]) for i, rule in enumerate(charted)])],
    )
    return Ranking(table, paths, _summary(table), chart, len(jobs) - len(waiting), warnings)


def _job_for(job: Job[Settings], rule: str) -> Job[Settings]:
    """Return the job that samples one rule's posterior, on one core and without bands."""
    values = job.settings.model_dump() | {"rule": rule, "estimation": "mcmc"}
    settings = validate(Settings, values, f"{job.model}, under 'rules'")
    return replace(job, settings=settings, draws=0, executor=Executor(), cache=NoCache())


def _estimate(job: Job[Settings]) -> Arrays | str:
    """Return a rule's figures and its median path, or the reason why it failed."""
    try:
        result = estimate(job)
    except EstimationError as error:
        return str(error)
    details = result.typed_details
    assert isinstance(details, EquationsDetails)
    figures = [
        details.log_marginal_likelihood,
        details.marginal_likelihood_checks["error"],
        details.marginal_likelihood_checks["importance_sampling"],
        details.r_hat,
        details.effective_draws,
    ]
    path = result.series[f"{result.headline_quantity}_two_sided"]
    return {"figures": np.array(figures), "path": path.to_numpy()}


def _table(finished: Mapping[str, Arrays], settings: Settings) -> pd.DataFrame:
    panel_of = {rule: panel for panel, rules in settings.rules.items() for rule in rules}
    first_of = {panel: next(iter(rules), None) for panel, rules in settings.rules.items()}
    figures = [arrays["figures"] for arrays in finished.values()]
    table = pd.DataFrame(figures, pd.Index(finished, name="rule"), FIGURES)
    table.insert(0, "panel", table.index.map(panel_of))
    log_ml_of_first = table["panel"].map(first_of).map(table["log_ml"])
    table.insert(2, "KR", 2 * (table["log_ml"] - log_ml_of_first))
    published = pd.Series(
        {rule: value for rules in settings.rules.values() for rule, value in rules.items()},
        dtype=float,
    )
    table["published"] = published
    table["published_KR"] = 2 * (table["published"] - table["panel"].map(first_of).map(published))
    return table


def _summary(table: pd.DataFrame) -> str:
    has_published = table["published"].notna().any()
    columns = ["log_ml", "published", "KR", "published_KR", "error", "importance_sampling", "r_hat"]
    columns = [name for name in columns if has_published or name not in PUBLISHED]
    lines = []
    for panel, rules in table.groupby("panel", sort=False):
        shown = rules[columns].rename_axis(None).sort_values("log_ml", ascending=False)
        lines += [str(panel), shown.to_string(float_format="%.2f", na_rep=""), ""]
    lines.append("KR is twice the distance in log marginal likelihood from the panel's first rule.")
    if has_published:
        lines.append(
            "Some published values are too high by 3 to 8, T's among them, and the published "
            "forward-looking rules\nin effect had no policy shock. The manual's "
            "other-methods.md says more."
        )
    return "\n".join(lines)
