"""The report as one self-contained HTML page."""

import html
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

import rstar
from rstar.models.base.names import in_digits, label, plain, with_real_rate
from rstar.models.base.residuals import fit_sentence
from rstar.report import briefing_lines, institutions, score_text, sentences, world
from rstar.report.briefing import Briefing
from rstar.report.briefing_charts import page_plots
from rstar.report.plain_text import printable
from rstar.report.web_plot import lay_out

GENERATOR = f"rstar {rstar.__version__}"  # in the head of every page


def economy_page(briefing: Briefing) -> bytes:
    charts = {name: lay_out(plot) for name, plot in page_plots(briefing).items()}
    a = briefing.assessment
    return _render("economy.html", b=briefing, a=a, charts=charts, points=briefing_lines.points(a))


def world_page(rows: Sequence[world.Row]) -> bytes:
    """Return the page that shows economies side by side."""
    wide = filter(None, [world.world_trend(rows), world.paths_together(rows)])
    # The estimates' own versions, so that upgrading rstar does not change the page.
    versions = sorted({row.result.known_provenance.versions["rstar"] for row in rows})
    return _render(
        "overview.html",
        rows=rows,
        notes=world.notes(rows),
        dots=world.dots(rows),
        spreads=world.dots(rows, of_spreads=True),
        wide_charts=[lay_out(plot) for plot in wide],
        charts=world.small_charts(rows),
        version=" and ".join(versions),
    )


def is_of_another_version(content: bytes) -> bool:
    """Whether a file is a page that an earlier or a later rstar wrote."""
    return b"<p>Made with rstar " in content and f'content="{GENERATOR}"'.encode() not in content


def _number(value: float, form: str = ".2f") -> str:
    """Return a number with a true minus sign, and with none if it rounds to zero."""
    sign = "+" if form.startswith("+") else ""
    digits = form.removeprefix("+")
    return format(round(value, 6), f"{sign}z{digits}").replace("-", "\u2212")


def _with_minus(text: str) -> Markup:
    """Return a sentence as HTML, with true minus signs and without backticks."""
    text = re.sub(r"(?<![\w*])-(?=\d)", "\u2212", text).replace("`", "")
    return Markup(html.escape(text, quote=False))  # it is never in an attribute


def _render(template: str, **values: Any) -> bytes:
    return printable(_environment().get_template(template).render(values)).encode()


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rstar.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "version": rstar.__version__,
        "fit_sentence": fit_sentence,
        "score_text": score_text,
        "rule_names": sentences.RULE_NAMES,
        "verdict_words": sentences.VERDICT_WORDS,
        "generator": GENERATOR,
        "published_caveat": institutions.CAVEAT,
    }
    environment.filters |= {
        "number": _number,
        "with_minus": _with_minus,
        "in_digits": in_digits,
        "label": label,
        "plain": plain,
        "in_percent": sentences.in_percent,
        "with_real_rate": with_real_rate,
        "ranked": sentences.ranked,
        "upper_first": sentences.upper_first,
    }
    return environment
