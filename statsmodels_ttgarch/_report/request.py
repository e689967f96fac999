"""What the user asks of a report."""

from dataclasses import dataclass, replace
from typing import Any

from .._input.options import WrongType, choose, refuse_unknown
from .._risk.horizon import Horizon
from .._risk.measures import Figure, figures_at, read_level
from .._risk.shock_laws import METHODS
from .._risk.term_structure import read_periods_per_year
from .writing import Destination

_OPTIONS = ("simulations", "seed", "exog", "exog_vol", "suspects", "periods_per_year")


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `report`, checked before any figure is computed."""

    destination: Destination
    level: float
    method: str
    horizon: Horizon
    title: str | None
    suspects: Any
    periods_per_year: float | None

    @classmethod
    def read(
        cls, path: Any, level: Any, method: Any, horizon: Any, title: Any, options: dict[str, Any]
    ) -> "Request":
        """From the user's arguments."""
        refuse_unknown("report", options, _OPTIONS)
        if title is not None and not isinstance(title, str):
            raise WrongType(f"title must be text, not {title!r}.")
        of_horizon = dict(options)
        suspects = of_horizon.pop("suspects", None)
        year = of_horizon.pop("periods_per_year", None)
        return cls(
            destination=Destination.read(path),
            level=read_level(level),
            method=choose("method", method, METHODS),
            horizon=Horizon.read(horizon, **of_horizon),
            title=title,
            suspects=suspects,
            periods_per_year=None if year is None else read_periods_per_year(year, None),
        )

    @property
    def figures(self) -> list[Figure]:
        """The value at risk, and then the expected shortfall."""
        return figures_at(self.level)

    def over(self, steps: int) -> Horizon:
        """Another horizon; but future regressors cover the user's alone, which then stays."""
        horizon = self.horizon.with_same_draws()
        if horizon.exog is not None or horizon.exog_vol is not None:
            return horizon
        return replace(horizon, steps=steps)
