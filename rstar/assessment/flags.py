"""What a release flags, and whether it is news."""

from collections.abc import Iterator, Sequence

from rstar.assessment.record import Assessment, Change, Figures, Flag, History, LastRelease
from rstar.models.base.names import label
from rstar.models.base.result import Estimate
from rstar.models.registry import method_of

NEWS = 0.05  # a figure that moves less is not worth a mail
_ROUNDING = 1e-9  # so that a target raised from 2 to 2.05 has moved by 0.05


def flags_between(old: Estimate, new: Estimate) -> Iterator[Flag]:
    """Yield the flags on how an estimate was made, against the same model's last release."""
    if (method := method_of(new)) is method_of(old):
        for finding in method.changes_from(old, new):
            yield Flag(code=finding.code, sentence=finding.sentence)

    then, now = (
        {f"{origin['series']} from {origin['provider']}" for origin in result.origins}
        for result in (old, new)
    )
    if then and then != now:  # the news would call another series a revision
        changes = {"New": now - then, "No longer used": then - now}
        lists = [f"{words}: {', '.join(sorted(each))}." for words, each in changes.items() if each]
        sentence = " ".join(["The sources are not those of the last release.", *lists])
        yield Flag(code="sources", sentence=sentence)
    if (start := new.series.index[0]) != (old_start := old.series.index[0]):
        sentence = (
            f"The sample now starts in {start}. In the last release it started in {old_start}."
        )
        yield Flag(code="start", sentence=sentence)


def all_flags(
    assessment: Assessment, estimates: Sequence[Estimate], history: History
) -> tuple[Flag, ...]:
    """Return the flags that earlier releases of this quarter raised, and then the new ones."""
    last = history.last
    if last is None:
        return history.flags
    flags = [
        flag.model_copy(update={"release": flag.release or last.name})
        for flag in last.flags
        if last.quarter == assessment.quarter
    ]
    flags += history.flags
    if assessment.quarter < last.quarter:
        sentence = (
            f"The estimate for {last.quarter} is withdrawn, since the sample now ends in "
            f"{assessment.quarter}. Do not use the release {last.name}."
        )
        flags.append(Flag(code="withdrawn", sentence=sentence))
    lead = assessment.lead
    if lead and last.lead and lead.model != last.lead:
        sentence = f"The briefing now quotes {lead.model}. The last release quoted {last.lead}."
        flags.append(Flag(code="lead", sentence=sentence))
    limit = assessment.economy.jump
    for result in estimates:
        size = None
        if change := history.changes.get(result.model):
            size = _jump(change, limit)
        elif result.model in history.why_no_change:  # the released quarter has been withdrawn
            key = f"methods.{result.model}.value"
            then, now = last.figures.get(key), assessment.figures().get(key)
            if isinstance(then, float) and isinstance(now, float) and abs(now - then) > limit:
                size = now - then
        if result.is_credible and size:
            sentence = (
                f"{label(result.headline_quantity)} jumped by {size:+.2f} in {result.model}, "
                f"beyond the config's {limit:g}. Check the data before you use it."
            )
            flags.append(Flag(code="jump", sentence=sentence))
    return tuple(dict.fromkeys(flags))


def _jump(change: Change, limit: float) -> float | None:
    """Return a move beyond the limit: since the last release, or in this quarter's releases."""
    already = 0.0 if change.revised_value is None else change.revised_value - change.old_value
    if abs(step := change.value - already) > limit:
        return step
    return change.value if abs(change.value) > limit >= abs(already) else None


def is_news(assessment: Assessment, last: LastRelease | None) -> bool:
    """Whether a figure has moved by `NEWS`, appeared or gone, or there is a new flag."""
    if last is None or any(flag.release is None for flag in assessment.flags):
        return True
    return has_moved(last.figures, assessment.figures(), NEWS)


def has_moved(old: Figures, new: Figures, size: float) -> bool:
    def differ(one: float | str, other: float | str) -> bool:
        if isinstance(one, str) or isinstance(other, str):
            return one != other
        return abs(one - other) >= size - _ROUNDING

    return old.keys() != new.keys() or any(differ(old[key], new[key]) for key in new)
