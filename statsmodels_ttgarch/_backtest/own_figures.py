"""The backtest of figures that were made elsewhere."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import warn
from .._input.options import choose
from .._limits import read_horizon
from .._risk.measures import read_level, risk_column
from . import mistakes
from .backtest import Backtest, new_backtest
from .design import MONEY, Choice, Design
from .matching import Matched

_DEFAULT_LEVEL = 0.01
_SYMBOLS = {"percent": "%", "decimal": "decimal", "money": MONEY}


def backtest(
    pnl: Any,
    value_at_risk: Any,
    expected_shortfall: Any = None,
    level: float | None = None,
    *,
    volatility: Any = None,
    horizon: int = 1,
    unit: str | None = None,
    name: str = "own figures",
) -> Backtest:
    """Test and score any model's risk figures against what then happened.

    The usual mistakes of sign, unit and dating are looked for. A certain one is an error. A likely
    one draws a warning, which the summary repeats.

    Parameters
    ----------
    pnl : Series or array_like
        Each period's profit or return. A loss is negative.
    value_at_risk : Series, array_like, float or mapping
        Positive losses in the unit of `pnl`, each dated the period that it is for. Series are
        matched by date, and arrays by position. For several levels, map each level to its figures.
    expected_shortfall : Series, array_like, float or mapping, optional
        Likewise, at the same levels.
    level : float, default 0.01
        The tail probability.
    volatility : Series, array_like or float, optional
        The forecast standard deviations, for the QLIKE loss.
    horizon : int
        The periods that each profit and each figure cover, if the rows overlap. A row is then dated
        the first of its periods.
    unit : {"money", "percent", "decimal"}, optional
        How tables and plots show the figures.
    name : str
        What to call the figures in the summary and in `compare`.

    Returns
    -------
    Backtest
        A row for each period from the first forecast on. Forecasts that are dated after the last
        profit are kept, and are not scored.

    Examples
    --------
    >>> import numpy as np
    >>> pnl = np.random.default_rng(0).standard_normal(1000)
    >>> backtest(pnl, value_at_risk=2.326, level=0.01).traffic_light().zone
    'green'
    """
    horizon = read_horizon(horizon)
    symbol = None if unit is None else _SYMBOLS[choose("unit", unit, list(_SYMBOLS))]
    risks = _by_level(value_at_risk, level)
    shortfalls = {} if expected_shortfall is None else _shortfalls(expected_shortfall, list(risks))

    # Each column's heading, with the argument that it came in and its values.
    given = {} if volatility is None else {"volatility": ("volatility", volatility)}
    for p, figures in risks.items():
        given[risk_column("VaR", p)] = ("value_at_risk", figures)
        if shortfalls:
            given[risk_column("ES", p)] = ("expected_shortfall", shortfalls[p])
    matched = Matched.of(pnl, given)
    levels = tuple(risks)
    remarks = [
        *matched.remarks,
        *mistakes.in_values(matched.table, levels, horizon),
        *mistakes.in_names(matched.names, levels),
    ]
    for remark in remarks:
        warn(remark)

    choices = [Choice.of("Forecasts By:", name), Choice.of("Horizon:", horizon)]
    if unit is not None:
        choices.append(Choice.of("Unit:", unit))
    design = Design(matched.names.get("return", "pnl"), str(name), choices)
    return new_backtest(matched.table, design, levels, horizon, symbol, _remarks=tuple(remarks))


def _is_by_level(figures: Any) -> bool:
    """Whether these are several series, each under its level."""
    if not isinstance(figures, Mapping | pd.DataFrame):
        return False
    keys = list(figures.keys())
    return bool(keys) and all(isinstance(key, float | np.floating) for key in keys)


def _by_level(value_at_risk: Any, level: float | None) -> dict[float, Any]:
    if not _is_by_level(value_at_risk):
        return {read_level(_DEFAULT_LEVEL if level is None else level): value_at_risk}
    if level is not None:
        raise ValueError("value_at_risk has its own levels as keys. Leave out level=.")
    return {read_level(key): figures for key, figures in value_at_risk.items()}


def _shortfalls(expected_shortfall: Any, levels: list[float]) -> dict[float, Any]:
    found = {levels[0]: expected_shortfall}
    if _is_by_level(expected_shortfall):
        found = dict(expected_shortfall.items())
    if set(found) != set(levels):
        raise ValueError(
            f"A shortfall is tested with the value at risk of its own level, so both must have the "
            f"levels {levels}. Map each level to its figures, or run one backtest for each level."
        )
    return found
