"""The summary and the plot of a portfolio."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._batch.many_summary import facts_table, model_facts
from .._display.tables import Report, Table, money_format, number
from .._input.messages import collecting, show_label, warn
from .._risk import engine
from .._risk.charts import draw_risk
from .._risk.measures import figures_at
from .breakdown import Question
from .contributions import loss_parts
from .positions import Positions
from .source import PortfolioSource
from .stress import StressedSource

if TYPE_CHECKING:
    from matplotlib.figure import Figure as MatplotlibFigure

_MOST_ROWS = 20


def stress_period(source: PortfolioSource) -> str:
    """The dates of a stressed portfolio's period, or ""."""
    return source.period.label(source.assets) if isinstance(source, StressedSource) else ""


def description(source: PortfolioSource, positions: Positions | None) -> str:
    """What is held, in a line."""
    held = len(source.columns)
    text = f"Portfolio of {held} {'asset' if held == 1 else 'assets'}"
    if positions is None:
        text += f", with {'changing' if source.weights.varying else 'constant'} weights"
    else:
        money = money_format(positions.amounts)
        long = money(np.maximum(positions.amounts, 0).sum())
        short = money(np.maximum(-positions.amounts, 0).sum())
        text += f", long {long} and short {short}"
    period = stress_period(source)
    return f"{text}, stressed as in {period}" if period else text


def summary(
    source: PortfolioSource, positions: Positions | None, level: float, question: Question
) -> Report:
    """For a portfolio with one row of weights."""
    horizon = question.horizon
    figures = figures_at(level)
    with collecting() as warnings:
        losses = loss_parts(source, figures, question.method, horizon, question.suspects)
    for warning in warnings:
        warn(warning)
    moments = engine.plain_moments(source, horizon)[0]

    if positions is None:
        columns = {"weight": source.weights.rows[0]}
    else:
        columns = {"amount": positions.amounts[source.columns]}
    columns["volatility"] = moments.volatility_parts[-1]
    columns |= {figure.column: parts[-1] for figure, parts in zip(figures, losses)}
    parts = pd.DataFrame(columns, [str(name) for name in source.assets.names])
    shown = number if positions is None else money_format(parts["volatility"])

    facts = {
        "After:": show_label(source.assets.index[-1]),
        "Horizon:": "1 period" if horizon.steps == 1 else f"{horizon.steps} periods",
        "Risk Method:": question.method,
        "Expected Return:" if positions is None else "Expected Gain:": shown(moments.mean[-1]),
    }
    heading = facts_table(_model_facts(source).items(), facts.items(), "Portfolio Risk")
    notes = [*_conventions(source, positions, horizon.steps), *warnings]
    return Report([heading, _parts_table(parts, shown)], notes)


def _model_facts(source: PortfolioSource) -> dict[str, str]:
    period = stress_period(source)
    if period:
        return {"Stress Period:": period}
    fit = source.assets.fits[0]
    return model_facts(fit.problem, fit.fit.method)


def _parts_table(parts: pd.DataFrame, shown: Callable[[float], str]) -> Table:
    """The total, and then the assets that bring most of the volatility."""
    parts = parts.iloc[np.argsort(-parts["volatility"].abs().to_numpy(), kind="stable")]
    total = parts.sum()
    lines = [("Portfolio", total), *parts.iloc[:_MOST_ROWS].iterrows()]
    rest = parts.iloc[_MOST_ROWS:]
    if len(rest):
        lines.append((f"{len(rest)} more", rest.sum()))
    rows = []
    for name, line in lines:
        share = f"{line['volatility'] / total['volatility']:.1%}" if total["volatility"] else "-"
        rows.append([str(name), *map(shown, line), share])
    return Table(rows, ["", *parts.columns, "share"])


def _conventions(source: PortfolioSource, positions: Positions | None, steps: int) -> Iterator[str]:
    yield "Value at risk and expected shortfall are positive losses. The assets' parts add up."
    unit = source.unit
    if positions is not None:
        yield "Figures are money, in the currency of the prices."
    elif unit is not None:
        yield f"Figures are weights times returns ({unit.symbol})."
    if steps > 1 and unit is None:
        yield "Returns are added, not compounded, and the weights restored each period."
    elif steps > 1:
        yield "The positions are held over the horizon, and their returns compound."
    if positions is not None:
        yield from positions.doubts


def plot_risk(
    source: PortfolioSource,
    in_money: bool,
    level: float,
    method: str,
    ax: Any,
    suspects: str | None = None,
) -> "MatplotlibFigure":
    """The returns against the value at risk and the shortfall."""
    figures = figures_at(level)
    losses = engine.losses(source, figures, method, None, suspects)
    columns = {figure.column: loss for figure, loss in zip(figures, losses)}
    table = pd.DataFrame({"return": source.returns, **columns}, source.assets.index).dropna()
    title = "Stressed portfolio risk" if stress_period(source) else "Portfolio risk"
    if in_money:
        return draw_risk(table, level, title, "gain on today's amounts", "money", ax)
    unit = None if source.unit is None else source.unit.symbol
    return draw_risk(table, level, title, "return", unit, ax)
