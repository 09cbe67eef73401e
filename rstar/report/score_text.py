"""The forecast errors and revisions of a method's past estimates, in words."""

from rstar.explain.scores import AHEAD, FEWEST_ORIGINS, Score

ALIKE = 0.1  # so few outcomes cannot distinguish errors within this share of each other
TOO_SHORT = (
    f"There is no score: that needs {FEWEST_ORIGINS} first estimates with {AHEAD[-1]} quarters of "
    "data after them."
)


def rows(model: str, score: Score) -> list[tuple[str, float | None, float | None]]:
    """Return the forecast error and the revision of the model and of each rival."""
    names = {"model": model, "no_change": "no change", "ten_year_mean": "trailing ten-year mean"}
    return [
        (words, getattr(score.forecast_error, name), getattr(score.revision, name))
        for name, words in names.items()
    ]


def heading(score: Score) -> str:
    return (
        f"The {score.origins} first estimates of {score.first}-{score.last}, as forecasts of the "
        f"mean real rate {AHEAD[0]} to {AHEAD[-1]} quarters ahead"
    )


def conclusion(model: str, score: Score) -> str:
    """Return how the model compares with its best rival, and how little that proves."""
    (own, _), *rivals = ((error or 0.0, name) for name, error, _ in rows(model, score))
    best, rival = min(rivals)
    how = "better than" if own < best else "worse than"
    if abs(own - best) <= ALIKE * best:
        how = "about as well as"
    rival = rival if rival == "no change" else f"the {rival}"
    count = score.independent_outcomes
    failures = score.not_credible
    caveat = f" It was not credible at {failures} of those dates." if failures else ""
    return (
        f"{model} forecast {how} its best simple rival, {rival}.{caveat} The outcomes overlap, so "
        f"they amount to about {count} independent one{'s' * (count > 1)}."
    )


def in_lines(model: str, score: Score) -> list[str]:
    width = max(len(name) for name, _, _ in rows(model, score))
    lines = [f"{heading(score)}:", f"  {'root mean square':<{width}}  forecast error  revision"]
    for name, error, revision in rows(model, score):
        lines.append(
            f"  {name:<{width}}{error:16.2f}"
            + (f"{revision:10.2f}" if revision is not None else "")
        )
    return [*lines, conclusion(model, score)]
