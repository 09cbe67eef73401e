"""`rstar.Estimate`: a method's result, which can also plot itself and show itself in a notebook."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

from rstar.models.base import result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(result.Estimate):
    __doc__ = result.Estimate.__doc__

    @classmethod
    def _from_record(cls, record: result.Estimate) -> Self:
        return cls(**{each.name: getattr(record, each.name) for each in fields(record)})

    def plot(self, name: str = "estimates", ax: Any = None) -> "Figure":
        """Return a chart: of a quantity like "rstar", or one that the command writes.

        With matplotlib's axes as `ax` it draws there, by default r*, and returns their figure.
        """
        from rstar.report import notebook  # here, since estimating needs no matplotlib

        return notebook.plot(self, name, ax)

    def _repr_html_(self) -> str:
        from rstar.report import notebook

        return notebook.as_html(self)
