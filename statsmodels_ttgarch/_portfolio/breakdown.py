"""Tables of a portfolio's risk at one horizon: by position, and before and after a trade."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import collecting
from .._input.options import choose, refuse_unknown
from .._risk import engine
from .._risk.horizon import Horizon
from .._risk.measures import MEASURES, Figure, read_level
from .._risk.shock_laws import METHODS
from .._typing import Array
from .contributions import loss_parts
from .source import PortfolioSource

VOLATILITY = "volatility"
_OPTIONS = ("simulations", "seed", "exog", "exog_vol", "suspects")


def read_figure(measure: Any, level: Any) -> Figure | None:
    """The figure that these arguments name; None for the volatility."""
    measure = choose("measure", measure, (VOLATILITY, *MEASURES))
    return None if measure == VOLATILITY else Figure(MEASURES[measure], read_level(level))


@dataclass(frozen=True, eq=False)
class Question:
    """How figures over a whole `horizon` are to be computed. Each portfolio gets the same draws."""

    method: str
    horizon: Horizon
    suspects: Any

    @classmethod
    def read(cls, method: str, horizon: Any, **options: Any) -> "Question":
        """From the user's arguments."""
        refuse_unknown("This method", options, _OPTIONS)
        suspects = options.pop("suspects", None)
        return cls(choose("method", method, METHODS), Horizon.read(horizon, **options), suspects)

    def volatility(self, source: PortfolioSource) -> float:
        """The standard deviation."""
        return float(engine.moments(source, self.horizon, self.suspects).volatility[-1])

    def losses(self, source: PortfolioSource, figures: Sequence[Figure]) -> Array:
        """Each of these figures."""
        horizon = self.horizon.with_same_draws()
        return engine.losses(source, figures, self.method, horizon, self.suspects)[:, -1]

    def total(self, source: PortfolioSource, figure: Figure | None) -> float:
        """One figure, or with None the volatility."""
        if figure is None:
            return self.volatility(source)
        return float(self.losses(source, [figure])[0])

    def parts(self, source: PortfolioSource, figure: Figure | None) -> Array:
        """The held assets' parts of `total`."""
        if figure is None:
            return engine.moments(source, self.horizon, self.suspects).volatility_parts[-1]
        horizon = self.horizon.with_same_draws()
        return loss_parts(source, [figure], self.method, horizon, self.suspects)[0][-1]


def stand_alone(
    source: PortfolioSource,
    groups: Mapping[Hashable, Array],
    figure: Figure | None,
    question: Question,
) -> Array:
    """The figure of each group of the held assets, were it all that is held."""
    figures = []
    with collecting():  # the whole portfolio has drawn the same warnings
        for members in groups.values():
            weights = np.zeros(len(source.joint.assets.fits))
            weights[source.columns[members]] = source.weights.rows[0, members]
            figures.append(question.total(source.holding(weights), figure))
    return np.array(figures)


def breakdown_table(
    source: PortfolioSource,
    sizes: Array,
    groups: Mapping[Hashable, Array],
    figure: Figure | None,
    question: Question,
) -> pd.DataFrame:
    """A row for each group. `sizes` are the held assets' amounts or weights."""
    parts = question.parts(source, figure)
    position = np.array([sizes[members].sum() for members in groups.values()])
    gross = np.array([np.abs(sizes[members]).sum() for members in groups.values()])
    component = np.array([parts[members].sum() for members in groups.values()])
    # A group with long and short positions has no one direction in which to grow.
    one_sided = np.isclose(np.abs(position), gross, atol=0) & (gross > 0)
    columns = {
        "position": position,
        "stand_alone": stand_alone(source, groups, figure, question),
        "marginal": component / np.where(one_sided, position, np.nan),
        "component": component,
        "share": component / (component.sum() or np.nan),
    }
    return pd.DataFrame(columns, pd.Index(list(groups), tupleize_cols=False))


def trade_table(
    before: PortfolioSource, after: PortfolioSource, figures: Sequence[Figure], question: Question
) -> pd.DataFrame:
    """The volatility and these figures of two portfolios, and their change."""
    columns = {
        name: np.append(question.volatility(source), question.losses(source, figures))
        for name, source in (("before", before), ("after", after))
    }
    columns["change"] = columns["after"] - columns["before"]
    return pd.DataFrame(columns, [VOLATILITY, *(figure.measure.name for figure in figures)])
