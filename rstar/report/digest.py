"""An assessment in one line, for the mail on many economies."""

from collections.abc import Mapping, Sequence

from rstar.assessment.flags import NEWS
from rstar.assessment.record import Assessment, Flag, LastRelease, Lead
from rstar.findings import FAILED_A_CHECK
from rstar.models.base.names import label, plain
from rstar.report.briefing_lines import name_of
from rstar.report.policy_lines import call_in_words
from rstar.report.remarks import flag_in_words
from rstar.report.sentences import listed, signed, upper_first

MOST_FLAGS = 40  # with more flags than this, each economy gets only one line

# The words for the figures that can make a revision news, other than the lead's own.
_FIGURES = {
    "stance.real_rate": "The real rate",
    "neutral_rate.value": "The nominal neutral rate",
    "stance.value": "The real rate less r*",
}
_COLUMNS = {
    "gdp.log": "GDP",
    "inflation": "prices",
    "inflation.expectations": "prices",
    "interest": "the interest rate",
}


def one_line(a: Assessment, last: LastRelease | None, stand_ins: Sequence[str]) -> str:
    """Return an economy's line. `stand_ins` are the columns for which a fallback was used."""
    is_revision = last is not None and last.quarter == a.quarter
    parts = [f"{a.economy.code}: released {a.quarter}{', revised' * is_revision}."]
    if a.lead is None:
        fault = "is not credible" if a.headline.verdict == "not credible" else "does not count"
        parts.append(f"No {label(a.quantity)} is given: {a.headline.model} {fault}.")
    else:
        parts.append(_estimate(a, a.lead))
        parts += [_why_weak(a, a.lead)] if a.lead.verdict == "weak" else []
    if a.stance and a.stance.call:
        parts.append(f"{call_in_words(a.stance.call)}.")
    if last and is_revision:
        parts += _revised(a, last)
    if columns := list(dict.fromkeys(_COLUMNS.get(name, plain(name)) for name in stand_ins)):
        parts.append(f"It uses a fallback for {listed(columns)}.")
    return " ".join(parts)


def flag_lines(flags: Mapping[str, Sequence[Flag]]) -> list[str]:
    """Return a line for each flag. If there are too many, give only each economy's first."""
    if sum(map(len, flags.values())) <= MOST_FLAGS:
        return [f"Attention: {code}: {flag_in_words(f)}" for code in flags for f in flags[code]]
    return [
        f"Attention: {code}: {flag_in_words(its_flags[0])}"
        + f" And {len(its_flags) - 1} more." * (len(its_flags) > 1)
        for code, its_flags in flags.items()
        if its_flags
    ]


def _estimate(a: Assessment, lead: Lead) -> str:
    text = f"{name_of(lead)} is {'imposed at ' * lead.is_imposed}{lead.value:z.1f} percent"
    if lead.quarter != a.quarter:
        text += f" in {lead.quarter}"
    if lead.band_68:
        text += " (68% band {:z.1f} to {:z.1f})".format(*lead.band_68)
    if (change := a.change) and change.old_quarter != lead.quarter:
        text += f", {signed(change.value)} since {change.old_quarter}"
    return f"By {lead.model}, {text}." if a.substitute else f"{upper_first(text)}."


def _why_weak(a: Assessment, lead: Lead) -> str:
    """Return the briefing's short reason if that names the weakness, or else the full one."""
    opinion = a.opinion(lead.model)
    # The fault of a lead that does not count says why it does not.
    if opinion.counts and opinion.fault not in (None, FAILED_A_CHECK):
        return f"It is weak: {opinion.fault}."
    return f"It is weak: {lead.reason}"


def _revised(a: Assessment, last: LastRelease) -> list[str]:
    """Return a sentence on the first main figure whose revision is large enough to report."""
    now = a.figures()
    for key, words in {"lead.value": "It", **_FIGURES}.items():
        old, new = last.figures.get(key), now.get(key)
        if isinstance(old, float) and isinstance(new, float) and abs(new - old) >= NEWS:
            return [f"{words} moved from {old:z.2f} to {new:z.2f} since the last release."]
    return []
