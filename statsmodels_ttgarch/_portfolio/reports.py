"""The summary and the plot of a portfolio."""

from typing import Any

import numpy as np
import pandas as pd

from .._batch.many_summary import facts_table, model_facts
from .._display.tables import Report, Table, number
from .._input.messages import collecting, show_label, warn
from .._results.fit_risk import Ahead
from .._risk.charts import draw_risk, risk_column
from .._typing import Seed
from . import figures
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
    ahead = Ahead.read(1 if horizon is None else horizon, True, simulations, seed, exog, exog_vol)
    assert ahead is not None
    with collecting() as notes:
        losses = figures.losses(book, [(level, False), (level, True)], method, ahead, suspects)
    for note in notes:
        warn(note)
    parts, weights = figures.parts(book, ahead), book.holdings.rows[0]
    columns = [weights, parts.volatility[-1], *(parts.of_loss(loss)[-1] for loss in losses)]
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
    header = ["", "weight", "volatility", *(risk_column(m, level) for m in ("VaR", "ES")), "share"]
    right = {
        "After:": show_label(book.assets.index[-1]),
        "Horizon:": f"{ahead.horizon} period{'s' * (ahead.horizon > 1)}",
        "Risk Method:": method,
        "Expected Return:": number(parts.mean[-1].sum()),
    }
    fit = book.assets.fits[0]
    facts = facts_table(
        model_facts(fit.problem, fit.fit.method).items(), right.items(), "Portfolio Risk"
    )
    said = ["Value at risk and expected shortfall are positive losses. The assets' parts add up."]
    if ahead.horizon > 1:
        said.append("Returns are added, not compounded, and the weights restored each period.")
    return Report([facts, Table(rows, header)], said + notes)


def plot_risk(
    book: PortfolioSource, level: float, method: str, ax: Any, suspects: str | None = None
) -> Any:
    """The returns against the value at risk and the shortfall."""
    losses = figures.losses(book, [(level, False), (level, True)], method, None, suspects)
    names = ["return", risk_column("VaR", level), risk_column("ES", level)]
    table = pd.DataFrame(np.column_stack([book.returns, *losses]), book.assets.index, names)
    return draw_risk(table.dropna(), level, "Portfolio risk", "return", ax)
