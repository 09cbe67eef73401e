"""What can go wrong with the VAR with common trends, as findings."""

from collections.abc import Iterator

import pandas as pd

from rstar.findings import FAR_FROM_RATE, Finding
from rstar.models.base.names import in_spans
from rstar.models.base.symptoms import unmixed_chains
from rstar.models.trend_var.estimation import TrendDetails
from rstar.models.trend_var.settings import SURVEYS, Settings
from rstar.rerun import Rerun

PRIOR_DOMINATES = "prior-dominates"
FEWEST_ANSWERS = 8  # a survey with fewer counts as missing
LOWER_BOUND = 0.3  # a bill rate below it for a year is taken to be at its floor
EFFECTIVE_DRAWS = 50  # fewer leave the last median uncertain by a seventh of its standard error
STUCK_SHARE = 0.1


def findings(data: pd.DataFrame, details: TrendDetails, settings: Settings) -> Iterator[Finding]:
    yield from _lacking_series(data)
    yield from _second_mode(details, settings)
    yield from _sampling(details)
    yield from _lower_bound(data["bill"])


def _lacking_series(data: pd.DataFrame) -> Iterator[Finding]:
    answers = data[list(SURVEYS)].count()
    lacks = " and ".join(
        f"only {count} values of '{name}'" if count else f"no '{name}'"
        for name, count in answers[answers < FEWEST_ANSWERS].items()
    )
    if lacks:
        weighs = "dominates" if answers.max() < FEWEST_ANSWERS else "weighs heavily on"
        sentence = (
            f"The prior {weighs} r*, since surveys tell a trend from a long cycle and the data "
            f"have {lacks}. That prior was made for the US, and holds r* near where it starts."
        )
        remedy = "Add long-run surveys of inflation and of the short rate, or quote another method."
        yield Finding(PRIOR_DOMINATES, sentence, remedy, "weak", explains=FAR_FROM_RATE)
    elif not data["long"].count():
        sentence = (
            "There is no 'long', so the model runs without a long yield and its term premium."
        )
        yield Finding("column-missing", sentence, "Add it, if you have that series.")


def _second_mode(details: TrendDetails, settings: Settings) -> Iterator[Finding]:
    limit = settings.sampler.second_mode
    worst = max(details.survey_correlations, default=-1)
    if worst > limit:
        sentence = (
            f"The sampler may be in a second mode, in which US r* is wrong by up to half a point: "
            f"after {details.reruns} reruns, the shocks to 'bill_exp' and 'long' still have a "
            f"correlation of {worst:.2f}, above {limit:g}. That limit is known only for US data."
        )
        remedy = "See whether another --seed gives the same r*."
        yield Finding("second-mode", sentence, remedy, "weak")
    elif details.reruns:
        times = "once" if details.reruns == 1 else f"{details.reruns} times"
        sentence = (
            f"A chain was caught in the posterior's second mode {times}, and was run again from "
            "another seed."
        )
        yield Finding("chain-rerun", sentence, "Nothing is needed: the chains that count passed.")


def _sampling(details: TrendDetails) -> Iterator[Finding]:
    more = Rerun(options={"draws": min(max(4 * details.sweeps, 10_000), 1_000_000)})
    yield from unmixed_chains(details.r_hat, "Keep more sweeps", more)
    if details.effective_draws < EFFECTIVE_DRAWS:
        sentence = (
            f"The {details.sweeps:,} sweeps are worth only {details.effective_draws:.0f} "
            "independent draws of the last r*, so another seed would move it."
        )
        yield Finding("few-draws", sentence, "Keep more sweeps", rerun=more)
    if details.unstable_sweeps > STUCK_SHARE * details.sweeps:
        sentence = (
            f"In {details.unstable_sweeps / details.sweeps:.0%} of the sweeps no stable VAR was "
            "found: what the model takes for cycles does not die out."
        )
        remedy = "Choose a sample with one regime of inflation, or let the `trends` move more."
        yield Finding("unstable-cycles", sentence, remedy, "weak", explains=FAR_FROM_RATE)


def _lower_bound(bill: pd.Series) -> Iterator[Finding]:
    is_low = bill < LOWER_BOUND
    if is_low.rolling(4).sum().max() == 4:
        sentence = (
            f"'bill' is below {LOWER_BOUND:g} in {in_spans(bill.index[is_low])}. The model takes "
            "a rate at its lower bound for a freely chosen one."
        )
        yield Finding("lower-bound", sentence, "Leave those cells blank, as the authors do.")
