"""The printed summary of each analysis, and helpers for wording."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rstar.models.base.names import ABROAD, label, plain, with_real_rate

BUSINESS_CYCLE = (6, 32)  # quarters
RULE_NAMES = {"taylor": "Taylor (1993)", "balanced": "Balanced approach", "inertial": "Inertial"}
VERDICT_WORDS = {"sound": "passed", "weak": "weak", "not credible": "not credible"}
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def sided(side: str) -> str:
    return side.replace("_", "-")


def upper_first(text: str) -> str:
    return text if text.startswith(("r*", "rstar")) else text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def counted(number: int) -> str:
    return _NUMBERS[number] if number < len(_NUMBERS) else str(number)


def signed(change: float) -> str:
    """Return a change to one decimal, with its sign unless it rounds to zero."""
    return f"{change:+.1f}" if round(change, 1) else "0.0"


def in_percent(probability: float) -> str:
    """Return a probability in words, but never 0 or 100 percent: no model is that sure."""
    if 0.01 <= probability <= 0.99:
        return f"{100 * probability:.0f} percent"
    return "over 99 percent" if probability > 0.5 else "under 1 percent"


def short_of_a_call(probability: float) -> float:
    """Clip a probability that is too close to call, so that it never rounds to 30 or 70 percent."""
    return min(max(probability, 0.31), 0.69)


def contributions(table: pd.DataFrame, quantity: str, side: str) -> str:
    table = table.dropna()
    parts = table.drop(columns="total")
    first, last = table.index[[0, -1]]
    lines = [
        f"{label(quantity)} is {table['total'].iloc[-1]:.2f} in {last} ({sided(side)}). Its parts:",
        f"  {'':<24}{last!s:>8}{f'since {first}':>15}{'s.d.':>8}",
    ]
    for name, path in parts.items():
        now, change = (
            round(value, 2) + 0.0 for value in (path.iloc[-1], path.iloc[-1] - path.iloc[0])
        )
        lines.append(f"  {plain(name):<24}{now:8.2f}{change:+15.2f}{path.std():8.2f}")
    if ABROAD in parts:
        lines.append(
            "Home and abroad are what each side's data add to the model's prior. They are not the "
            "spread and the world trend, which both sides inform."
        )
    return "\n".join(lines)


def weights(table: pd.DataFrame, quantity: str, side: str, quarter: pd.Period) -> str:
    lines = [f"Weights behind {label(quantity)} in {quarter} ({sided(side)}), per point of data:"]
    for name, w in table.items():
        peak = w.abs().idxmax()
        text = f"largest {w[peak]:+.3f} in {peak}, sum {round(w.sum(), 3) + 0.0:+.3f}"
        lines.append(f"  {plain(name):<24}{text if abs(w[peak]) > 1e-9 else 'none'}")
    return "\n".join(lines)


def cycle_bands(period: pd.Series) -> dict[str, pd.Series]:
    """Return masks for the cycle lengths above, within and below those of business cycles."""
    short, long = BUSINESS_CYCLE
    period = period.round(6)
    return {
        f"over {long}": period > long,
        f"{short} to {long}": period.between(short, long),
        f"under {short}": period < short,
    }


def gain(table: pd.DataFrame, quantity: str, side: str, quarter: pd.Period) -> str:
    bands = cycle_bands(table["period"])
    lines = [
        f"Mean gain of {label(quantity)} in {quarter} ({sided(side)}), by cycle in quarters:",
        f"  {'':<24}" + "".join(f"{band:>10}" for band in bands),
    ]
    for name, values in table.drop(columns="period").items():
        means = "".join(f"{values[inside].mean():10.3f}" for inside in bands.values())
        lines.append(f"  {plain(name):<24}{means}")
    return "\n".join(lines)


def headline_causes(table: pd.DataFrame, old_end: pd.Period) -> dict[str, float]:
    """Return the causes of the move from the old path's last quarter to the new path's."""
    expected = table["old"].iloc[-1] - table["old"][old_end]
    return {"expected change": float(expected), **table.iloc[-1].drop(["old", "new"]).to_dict()}


def ranked(causes: Mapping[str, float]) -> list[tuple[str, float]]:
    """Return the causes, largest first, without any that round to zero."""
    visible = [(cause, size) for cause, size in causes.items() if abs(size) >= 0.005]
    return sorted(visible, key=lambda cause: -abs(cause[1]))


def change(name: str, before: float, now: float, causes: Mapping[str, float]) -> str:
    if "news_inflation.expectations" in causes:
        causes = with_real_rate(causes)
    shown = [f"{plain(cause)} {size:+.2f}" for cause, size in ranked(causes)]
    size = now - before
    moved = f"{'rose' if size > 0 else 'fell'} {abs(size):.2f}" if abs(size) >= 0.005 else "held"
    return f"{name} {moved}" + (f": {', '.join(shown)}." if shown else ".")


def change_and_causes(
    table: pd.DataFrame, quantity: str, old_end: pd.Period, forecast_note: str
) -> list[str]:
    name = label(quantity)
    last = table.index[-1]
    before = table["old"][old_end]
    now = table["new"].iloc[-1]
    lines = [
        change(name, before, now, headline_causes(table, old_end)),
        f"It was {before:.2f} for {old_end} and is {now:.2f} for {last}.",
    ]
    if last > old_end:
        then = table.loc[old_end]
        causes = then.drop(["old", "new"]).to_dict()
        lines.append(change(f"The estimate for {old_end} itself", before, then["new"], causes))
        lines.append(f"New data count against this forecast: {forecast_note}.")
    return lines


def revisions(table: pd.DataFrame, quantity: str, statistics: Mapping[str, float]) -> str:
    words = {
        "mean": "mean revision",
        "standard_deviation": "standard deviation",
        "rms": "root mean square",
        "noise_to_signal": "noise-to-signal ratio",
        "correlation": "first-final correlation",
    }
    span = f"{len(table)} quarters, {table.index[0]}-{table.index[-1]}"
    lines = [f"Revisions of {label(quantity)} from first to final estimate ({span}):"]
    return "\n".join(
        lines + [f"  {words[k]:<26}{statistics[k]:7.3f}" for k in words if k in statistics]
    )


def verdicts(of_vintages: Sequence[str], final: str) -> str:
    counts = ", ".join(f"{of_vintages.count(each)} {each}" for each in dict.fromkeys(of_vintages))
    return f"Its verdict is '{final}'. Of all the vintages: {counts}."
