"""What `rstar.brief` returns."""

import os
from html import escape
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pydantic import PrivateAttr

from rstar.assessment.record import Assessment
from rstar.errors import InputError, nearest
from rstar.models.result import Estimate
from rstar.pipeline.publish.briefing import report_files
from rstar.pipeline.store import atomic
from rstar.pipeline.store.records import Files
from rstar.report import briefing_lines, notebook, page
from rstar.report.briefing import Briefing
from rstar.report.briefing_charts import report_charts
from rstar.report.briefing_json import assessment_record
from rstar.report.sentences import upper_first


class Brief(Assessment):
    """An economy's assessment. Its fields are the keys of `rstar brief --json`."""

    _briefing: Briefing = PrivateAttr()

    @classmethod
    def _of(cls, briefing: Briefing) -> "Brief":
        made = cls(**dict(briefing.assessment))
        made._briefing = briefing
        return made

    @property
    def lines(self) -> list[str]:
        """The five lines of the briefing."""
        return briefing_lines.lines(self)

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The estimates behind it, by model."""
        return {each.model: each for each in self._briefing.estimates}

    @property
    def warnings(self) -> tuple[str, ...]:
        """A sentence on each model that was left out. Each estimate has its own findings."""
        return tuple(self._briefing.left_out)

    def record(self) -> dict[str, Any]:
        """Return it as `rstar brief --json` prints it."""
        return assessment_record(self)

    def plot(self, name: str = "swathe", ax: Axes | None = None) -> Figure:
        """Return one of the report's charts by the name of its file, or draw it on `ax`."""
        charts = report_charts(self._briefing)
        if name not in charts:
            raise InputError(f"The report has no chart '{name}'. {nearest(name, charts)}")
        return notebook.drawn(charts[name], ax)

    def write(self, path: str | os.PathLike[str]) -> Path:
        """Write the page to a file that ends in .html, or else the whole report into a folder.

        Return the page's path.
        """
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
