"""The summary and the plot of a portfolio."""

from typing import Any

import numpy as np
import pandas as pd

from .._batch.many_summary import facts_table, model_facts
from .._display.tables import Report, Table, number
from .._input.messages import collecting, show_label, warn
from .._risk import engine
from .._risk.charts import draw_risk
from .._risk.horizon import Horizon
from .._risk.measures import figures_at
from .._typing import Seed
from .source import PortfolioSource

_MOST_ROWS = 20


def portfolio_summary(
    book: PortfolioSource,
    level: float,
    method: str,
    horizon: int,
    *,
    simulations: int = 100_000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
) -> Report:
    """For a book with one row of weights."""
    ahead = Horizon.read(1 if horizon is None else horizon, True, simulations, seed, exog, exog_vol)
    figures = figures_at(level)
    with collecting() as notes:
        losses = engine.losses(book, figures, method, ahead, suspects)
    for note in notes:
        warn(note)
    parts = engine.plain_moments(book, ahead)[0]
    weights = book.weights.rows[0]
    columns = [weights, parts.volatility_parts[-1], *(parts.split(loss)[-1] for loss in losses)]
    table = pd.DataFrame(np.column_stack(columns), [str(name) for name in book.assets.names])
    table = table.iloc[np.argsort(-table[1].abs().to_numpy(), kind="stable")]
    lines = [(name, row) for name, row in table.iloc[:_MOST_ROWS].iterrows()]
    if len(rest := table.iloc[_MOST_ROWS:]):
        lines.append((f"{len(rest)} more", rest.sum()))
    total = table.sum()
    rows = [
        [str(name), *map(number, row), f"{row[1] / total[1]:.1%}" if total[1] else "-"]
        for name, row in [("Portfolio", total), *lines]
    ]
    header = ["", "weight", "volatility", *(figure.column for figure in figures), "share"]
    right = {
        "After:": show_label(book.assets.index[-1]),
        "Horizon:": f"{ahead.steps} period{'s' * (ahead.steps > 1)}",
        "Risk Method:": method,
        "Expected Return:": number(parts.mean[-1]),
    }
    fit = book.assets.fits[0]
    facts = facts_table(
        model_facts(fit.problem, fit.fit.method).items(), right.items(), "Portfolio Risk"
    )
    said = ["Value at risk and expected shortfall are positive losses. The assets' parts add up."]
    if ahead.steps > 1:
        said.append("Returns are added, not compounded, and the weights restored each period.")
    return Report([facts, Table(rows, header)], said + notes)


def plot_risk(
    book: PortfolioSource, level: float, method: str, ax: Any, suspects: str | None = None
) -> Any:
    """The returns against the value at risk and the shortfall."""
    figures = figures_at(level)
    losses = engine.losses(book, figures, method, None, suspects)
    names = ["return", *(figure.column for figure in figures)]
    table = pd.DataFrame(np.column_stack([book.returns, *losses]), book.assets.index, names)
    return draw_risk(
        table.dropna(),
        level,
        "Portfolio risk",
        "return",
        None if book.unit is None else book.unit.symbol,
        ax,
    )
