"""What `rstar.brief` returns."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pydantic import PrivateAttr

from rstar.api.results import Estimate
from rstar.assessment.record import Assessment
from rstar.errors import EstimationError, InputError, nearest
from rstar.parallel import Executor
from rstar.pipeline.publish import brief as pipeline
from rstar.pipeline.publish.briefing import report_files
from rstar.pipeline.run.request import Request
from rstar.pipeline.run.resolve import read_economy
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import Files
from rstar.report import briefing_lines, notebook, page
from rstar.report.briefing import Briefing
from rstar.report.briefing_charts import report_charts
from rstar.report.briefing_json import assessment_record
from rstar.report.sentences import upper_first

# The columns of the table on several economies.
ROW = {
    "quarter": pd.Period, "model": str, "rstar": float, "se": float, "range_low": float,
    "range_high": float, "policy_rate": float, "expected_inflation": float, "real_rate": float,
    "stance": float, "probability_tight": float, "call": str, "since": pd.Period, "change": float,
    "probability_rose": float, "verdict": str, "reason": str, "briefing": str,
}  # fmt: skip


class Brief(Assessment):
    """An economy's assessment. Its fields are the keys of `rstar brief --json`."""

    _briefing: Briefing = PrivateAttr()
    _estimates: dict[str, Estimate] = PrivateAttr()

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> "Brief":
        brief = cls(**dict(briefing.assessment))
        brief._briefing = briefing
        brief._estimates = {each.model: Estimate._from_record(each) for each in briefing.estimates}
        return brief

    @property
    def lines(self) -> list[str]:
        """The five lines of the briefing."""
        return briefing_lines.lines(self)

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The estimates that the assessment is based on, by model."""
        return dict(self._estimates)

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence on each model that was left out. Each estimate has its own findings."""
        return tuple(self._briefing.left_out)

    def record(self) -> dict[str, Any]:
        """Return the assessment as `rstar brief --json` prints it."""
        return assessment_record(self)

    def plot(self, name: str = "swathe", ax: Axes | None = None) -> Figure:
        """Return one of the report's charts by the name of its file, or draw it on `ax`."""
        charts = report_charts(self._briefing)
        if not isinstance(name, str) or name not in charts:
            raise InputError(f"The report has no chart '{name}'. {nearest(name, charts)}")
        return notebook.drawn(charts[name], ax)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the page to a file that ends in .html, or else the whole report into a folder.

        Return the page's path.
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"`path` must be a path, not {path!r}.")
        path = Path(path)
        files: Files
        if path.suffix.lower() in (".html", ".htm"):
            files = {path: page.economy_page(self._briefing)}
        else:
            files = report_files(path, self._briefing)
            path /= "report.html"
        try:
            atomic.write(files, None)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
        return path

    def _repr_html_(self) -> str:
        left = 'style="text-align: left; vertical-align: top"'
        rows = (
            f"<tr><th {left}>{escape(upper_first(each.heading))}<br>"
            f"{each.figure or ''}</th>"
            f"<td {left}>{escape(each.sentence, quote=False)}</td></tr>"
            for each in briefing_lines.points(self)
        )
        return f"<h3>{escape(self.economy.name)}, {self.quarter}</h3><table>{''.join(rows)}</table>"

    def __repr__(self) -> str:
        return "\n\n".join([f"{self.economy.name}, {self.quarter}", *self.lines])

    __str__ = __repr__


def brief(
    request: Request, config: Mapping[str, Any] | None, model: str | None, since: object
) -> Brief:
    economy = read_economy(request, None).with_quoted_values(config or {})
    return Brief._from_briefing(pipeline.brief(request, economy, model, since, None)[0])


def briefs(
    requests: Mapping[str, Request],
    config: Mapping[str, Any] | None,
    model: str | None,
    since: object,
    executor: Executor,
) -> pd.DataFrame:
    """Return a row for each economy. Bad input raises; a failed estimate gets a "failed" row."""
    tasks = [(name, replace(each, jobs=1)) for name, each in requests.items()]
    rows = executor.in_processes(partial(_row, config, model, since), tasks, "Economies")
    table = pd.DataFrame(list(rows), columns=["economy", *ROW])
    table = table.astype({name: float for name, kind in ROW.items() if kind is float})
    return table.astype({name: "period[Q]" for name, kind in ROW.items() if kind is pd.Period})


def _row(
    config: Mapping[str, Any] | None, model: str | None, since: object, task: tuple[str, Request]
) -> dict[str, Any]:
    name, request = task
    try:
        assessment = brief(request, config, model, since)
    except EstimationError as error:
        return {"economy": name, "verdict": "failed", "reason": str(error).splitlines()[0]}
    except InputError as error:  # some subclasses cannot be unpickled, so a plain one is raised
        raise InputError(f"{name}: {error}") from None
    lead = assessment.lead
    stance = assessment.stance
    change = assessment.since
    spread = assessment.ranges.get("rstar")
    return {
        "economy": name,
        "quarter": assessment.quarter,
        "model": lead and lead.model,
        "rstar": lead and lead.rstar,
        "se": lead.se if lead and lead.rstar is not None else None,
        "range_low": spread.low if lead and spread else None,
        "range_high": spread.high if lead and spread else None,
        "policy_rate": assessment.policy_rate and assessment.policy_rate.value,
        "expected_inflation": stance and stance.expected_inflation,
        "real_rate": stance and stance.real_rate,
        "stance": stance and stance.value,
        "probability_tight": stance and stance.probability_tight,
        "call": stance and stance.call,
        "since": change and change.quarter,
        "change": change and change.change,
        "probability_rose": change and change.probability_rose,
        "verdict": (lead or assessment.headline).verdict,
        "reason": lead.reason if lead else assessment.lines[0],
        "briefing": "\n".join([*assessment.lines, *assessment.warnings]),
    }
