"""Sentences on an assessment for the analyst, which name models and are not read aloud."""

from rstar.assessment.record import Assessment, Flag, Lead, Range


def quotation(lead: Lead) -> str:
    """Return a sentence that quotes the lead by its model's name."""
    return f"By {lead.model}, which is {lead.verdict}, {lead.in_words()}."


def flag_in_words(flag: Flag) -> str:
    return f"From the release {flag.release}: {flag.sentence}" if flag.release else flag.sentence


def why_not_the_headline(a: Assessment) -> str:
    """Return why the headline does not lead, with its own figure if another estimate does."""
    headline = a.headline
    if headline.verdict == "not credible":
        return f"{headline.model} is not credible. {headline.reason}"
    opinion = a.opinion(headline.model)
    why = "is weak" if opinion.counts else f"does not count ({opinion.reason})"
    if a.lead is None or opinion.rstar is None:
        return f"{headline.model} {why}."
    return f"{headline.model} gives {opinion.rstar:z.2f}, but {why}."


def dated(range_: Range, method: str) -> str:
    """Return a method's name, with its last quarter if that is an earlier one."""
    return f"{method}, for {range_.earlier[method]}" if method in range_.earlier else method
