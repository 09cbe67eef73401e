"""The briefing's two lines on policy: the rate beside its neutral levels, and the stance."""

from collections.abc import Iterator

from rstar.assessment.policy_records import Stance
from rstar.assessment.record import Assessment
from rstar.assessment.stance import VISIBLE
from rstar.report.sentences import in_percent, listed, short_of_a_call

VISIBLE_COMPOUNDING = 0.1  # points
NEAR_THE_BOUND = 1  # percent


def rates(a: Assessment) -> Iterator[str]:
    rate = a.policy_rate
    now = a.stance
    neutral = a.neutral_rate
    compared = "it"
    if rate is None:
        yield f"The policy rate is not known: {a.left_out['policy_rate']}."
    else:
        name = "The policy rate" if rate.is_as_quoted else "The policy rate, as the data have it,"
        text = f"{name} was {rate.value:z.1f} percent in {rate.quarter}"
        if now and now.quarter != rate.quarter:
            compared = f"the {now.interest:z.1f} of {now.quarter}"
        elif now and now.interest - rate.value >= VISIBLE_COMPOUNDING:
            text += f", or {now.interest:z.1f} when compounded over a year"
            compared = f"the {now.interest:z.1f}"
        yield f"{text}."
    if now:
        yield (
            f"Compare {compared} with today's nominal neutral rate of {now.neutral_rate:z.1f} "
            f"percent, which is {_rstar(a)} plus expected inflation of "
            f"{now.expected_inflation:z.1f}."
        )
    if neutral is None:
        yield f"No nominal neutral rate is given: {a.left_out['neutral_rate']}."
    elif neutral.basis == "inflation target":
        yield (
            f"The long-run neutral rate is {neutral.value:z.1f} percent: {_rstar(a)} plus the "
            f"inflation target of {neutral.inflation:g}."
        )
    else:
        yield "No long-run neutral rate is given, since no inflation target is known."
    if rate and (why := a.economy.rate_set_elsewhere):
        yield f"Today the policy rate is set elsewhere: {why.rstrip('.')}."


def stance(a: Assessment) -> Iterator[str]:
    now = a.stance
    if now is None:
        yield f"No stance is given: {a.left_out['stance']}."
        return
    place = f"level with {_rstar(a)}"
    if abs(now.value) >= VISIBLE:
        place = f"{abs(now.value):.1f} points {'above' if now.value > 0 else 'below'} {_rstar(a)}"
    real_rate = (
        f"On expected inflation, the real rate is {now.real_rate:z.1f} percent"
        f"{_when(a, now.quarter)}, or {place}."
    )
    if now.probability_tight is None:
        yield real_rate
        yield f"No call is made: {a.left_out['stance.probability_tight']}."
    else:
        chance = _chance(now.probability_tight, now.call)
        subject = "policy" if now.call == "too close to call" else "it"
        if now.call == "tight":
            yield f"Policy is tight, with a probability of {chance}."
        else:
            yield f"{call_in_words(now.call)}: the probability that {subject} is tight is {chance}."
        yield real_rate
        yield from _disagreement(a, now)
    if now.past_real_rate is not None and now.past_inflation is not None:
        past = (
            f"On the past year's inflation of {now.past_inflation:z.1f}, the real rate is "
            f"{now.past_real_rate:z.1f}"
        )
        if now.past_points_the_other_way:
            turn = now.expected_inflation - now.past_inflation
            is_close = now.call == "too close to call"
            past += ", on the other side of r*" if is_close else ", which points the other way"
            if now.value * (now.value + turn) < 0:
                past += f", because inflation is expected to {'rise' if turn > 0 else 'fall'}"
        yield f"{past}."
    if now.policy_rate < NEAR_THE_BOUND:
        yield "This judges the policy rate alone, and not asset purchases or guidance."


def call_in_words(call: str | None) -> str:
    return f"{'The stance' if call == 'too close to call' else 'Policy'} is {call}"


def _disagreement(a: Assessment, now: Stance) -> Iterator[str]:
    """Yield a caveat if the lead alone gives another call, or two methods give opposite calls."""
    leans_tight = (now.probability_tight or 0) > 0.5
    contradicts_lead = abs(now.value) >= VISIBLE and leans_tight != (now.value > 0)
    if a.model not in now.calls:
        yield "That probability is from the methods that count, and not from this r*."
    elif (
        contradicts_lead
        or now.calls[a.model] != now.call
        or {"tight", "loose"} <= {*now.calls.values()}
    ):
        by_method = [
            f"{_chance(chance, now.calls[model])} {a.opinion(model).source}"
            for model, chance in now.probabilities.items()
        ]
        yield f"The methods differ: the probability is the mean of {listed(by_method)}."
        tightest = a.opinion(max(now.probabilities, key=now.probabilities.__getitem__))
        if tightest.follows_rates and now.policy_rate < NEAR_THE_BOUND:
            yield "With rates so low, an r* that follows them down can make policy look tight."


def _chance(probability: float, call: str | None) -> str:
    is_close = call == "too close to call"
    return in_percent(short_of_a_call(probability) if is_close else probability)


def _rstar(a: Assessment) -> str:
    if a.lead and a.lead.is_imposed:
        return "the imposed r*"
    return "short-run r*" if a.lead and a.lead.horizon == "short-run" else "r*"


def _when(a: Assessment, quarter: str) -> str:
    return "" if quarter == a.quarter else f" in {quarter}"
