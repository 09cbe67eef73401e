"""Each raw series' kind and unit, worked out backwards from the standard series that it feeds."""

from collections.abc import Mapping

from rstar.data import standard
from rstar.data.recipes import Recipe, Source, Step, needed
from rstar.data.standard import ANY, Measure


def raw_measures(recipes: Mapping[str, Recipe]) -> dict[Source, Measure]:
    """Return the measure of each source, or `ANY` where the recipes do not determine it."""
    of_series = {name: standard.measure_in_a_table(name) for name in recipes}
    of_sources: dict[Source, Measure] = {}

    def learn(name: str, measure: Measure) -> None:
        if of_series[name] in (ANY, standard.LEVEL) and measure != ANY:
            of_series[name] = measure

    for name in reversed(needed(recipes, recipes)):  # each series before its ingredients
        recipe = recipes[name]
        measure = of_series[name]
        for fallback in recipe.fallbacks:
            learn(fallback, measure)
        for step in reversed(recipe.steps):
            if join := step.switch or step.splice:
                learn(join.earlier, measure)
            measure = _input_measure(step, measure)
            if step.operand:
                learn(step.operand, measure)
        if recipe.base:
            learn(recipe.base, measure)
        for source in recipe.sources:
            if of_sources.get(source, ANY) == ANY:
                of_sources[source] = measure
    return of_sources


def _input_measure(step: Step, after: Measure) -> Measure:
    """Return the measure of a step's input, given the measure of its output."""
    if step.log or step.inflation:
        of_kind = {"output": standard.OUTPUT, "growth": standard.OUTPUT}
        return (
            standard.PRICES
            if after.kind.endswith("inflation")
            else of_kind.get(after.kind, standard.LEVEL)
        )
    if step.exp:
        return standard.LOG_OUTPUT if after.kind == "output" else ANY
    if step.expectations:
        return standard.INFLATION
    if step.rate_365 or step.rate_360:
        return standard.RATE
    if step.cumulate:
        return standard.GROWTH
    if step.operand:
        return standard.LEVEL if after.form == "level" else ANY
    if step.scale is not None:
        return after if after.form == "level" and step.scale > 0 else ANY
    return ANY if step.change or step.percent or step.centre else after
