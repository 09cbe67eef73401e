"""The colour of each model, and what a config may change about a report's charts."""

import zlib
from typing import Annotated

from pydantic import Field, StringConstraints

from rstar.schema import Quarter, Section

# The first few are safe for colour-blind readers (after Okabe and Ito).
_COLOURS = {
    "hlw-bayes": "#0072B2", "hlw2023": "#D55E00", "world-trend": "#009E73", "own-trend": "#5B8C2A",
    "trend-var": "#CC79A7", "trend-var-spreads": "#AA4499", "hlw2017": "#E69F00", "lw": "#994F00",
    "gmlf": "#332288", "omlf": "#7F77C9", "benati-vitale-anchored": "#882255",
    "benati-vitale": "#CC6677", "cfnt": "#56B4E9", "sw2007": "#225555", "mvf": "#665522",
    "hp": "#555555", "hp-modified": "#999999", "exponential": "#999933", "bandpass": "#44AA99",
    "svar": "#EE3377", "production": "#117733",
}  # fmt: skip
_SPARE_COLOURS = ("#6A3D9A", "#B15928", "#1B6F8A", "#A6761D", "#E7298A", "#4D7F5C", "#8C564B")

Colour = Annotated[str, StringConstraints(pattern=r"^#[0-9A-Fa-f]{6}$")]


class ChartStyle(Section):
    """The key `charts` of an economy's config."""

    colours: dict[str, Colour] = Field(default_factory=dict)  # by model
    font: Annotated[str, StringConstraints(pattern=r"^[\w .-]{1,60}$")] | None = None
    # The width and the height of a chart's file, in inches.
    size: (
        tuple[Annotated[float, Field(ge=4, le=30)], Annotated[float, Field(ge=2.5, le=30)]] | None
    ) = None
    first: Quarter | None = None  # the earliest quarter that is drawn
    source: Annotated[str, StringConstraints(max_length=200)] = ""  # a line below each chart

    def colour_of(self, model: str) -> str:
        """Return a model's colour, which depends on nothing but its name."""
        other = _SPARE_COLOURS[zlib.crc32(model.encode(errors="replace")) % len(_SPARE_COLOURS)]
        return self.colours.get(model) or _COLOURS.get(model, other)


USUAL_STYLE = ChartStyle()


def tint(colour: str, strength: float) -> str:
    """Return a colour mixed with white. A strength of one leaves it as it is."""
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + "".join(f"{round(255 - strength * (255 - each)):02X}" for each in channels)
