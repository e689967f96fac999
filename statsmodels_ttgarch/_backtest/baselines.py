"""Historical simulation and RiskMetrics, the two methods that a new model has to beat.

Both revalue each period's positions on the returns of the window before it.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._input.messages import warn
from .._input.options import number_between, whole_number
from .._input.price_data import Prices
from .._input.sample import Sample, SeveralSeries, read_sample
from .._input.screening import concerns
from .._input.trading import listed_periods
from .._input.units import Unit, doubt_stated_unit, read_unit
from .._limits import read_horizon
from .._processes.distributions import Normal
from .._risk.measures import figures_at
from .._risk.shock_laws import Empirical, Parametric, ShockLaw
from .._typing import Array
from .assembly import warn_of_blanks, warn_of_ruin
from .backtest import Backtest, new_backtest
from .design import Choice, Design
from .followed import Followed
from .holding_spec import HoldingSpec
from .panel import Panel
from .schedule import read_levels

_NORMAL = Parametric(Normal(), ())


class _Forecast(NamedTuple):
    """A return is the `volatility` times a shock that has this `law`."""

    volatility: float
    law: ShockLaw


class _Method(NamedTuple):
    """A `forecast` from the scenarios of a window, oldest first, of which it needs the `fewest`."""

    name: str
    forecast: Callable[[Array], _Forecast]
    fewest: int
    choices: Sequence[Choice] = ()


def historical_simulation(
    data: Any,
    window: int = 250,
    *,
    levels: float | Sequence[float] = (0.01, 0.05),
    horizon: int = 1,
    position: str = "long",
    weights: Any = None,
    shares: Any = None,
    amounts: Any = None,
    unit: str | None = None,
    missing: str = "warn",
) -> Backtest:
    """Backtest the quantiles of what today's positions would have earned in the last periods.

    Parameters
    ----------
    data : array_like or Prices
        Returns or prices; for a portfolio, a column for each asset.
    window : int
        The past periods that serve as scenarios. A period has no forecast while a held asset has
        returns in under half of them.
    levels : float or sequence of float
        Tail probabilities. The quantile lies at position ``level * (window + 1)``.
    horizon : int
        The figures of one period are multiplied by its square root.
    position, weights, shares, amounts
        What is held, as for `rolling_forecast`.
    unit, missing : str, optional
        As for `QMTTL`.

    Returns
    -------
    Backtest
        A row for each period after the first window, and one for the period after the data. Pass
        it to `compare` beside a `rolling_forecast` of the same positions.
    """
    window = whole_number("window", window, 2)
    tails = read_levels(levels)
    fewest = math.ceil(1 / min(tails))
    if window < fewest:
        raise ValueError(
            f"A level of {min(tails):g} lies beyond a window of {window}. Use a window of {fewest} "
            "or more."
        )
    method = _Method("historical simulation", _from_scenarios, fewest)
    positions = _positions(
        data, HoldingSpec.read(position, weights, shares, amounts), unit, missing
    )
    return _backtest(method, positions, window, tails, read_horizon(horizon))


def riskmetrics(
    data: Any,
    window: int = 250,
    *,
    decay: float = 0.94,
    levels: float | Sequence[float] = (0.01, 0.05),
    horizon: int = 1,
    position: str = "long",
    weights: Any = None,
    shares: Any = None,
    amounts: Any = None,
    unit: str | None = None,
    missing: str = "warn",
) -> Backtest:
    """Backtest normal returns with a zero mean and exponentially weighted covariances.

    Parameters
    ----------
    data : array_like or Prices
        Returns or prices; for a portfolio, a column for each asset.
    window : int
        The past periods that are averaged.
    decay : float
        The weight of each period, relative to the one after it.
    levels, horizon, position, weights, shares, amounts, unit, missing
        As for `historical_simulation`.

    Returns
    -------
    Backtest
        A row for each period after the first window, and one for the period after the data.

    References
    ----------
    J.P. Morgan and Reuters (1996). *RiskMetrics Technical Document*, fourth edition.
    """
    window = whole_number("window", window, 2)
    decay = number_between("decay", decay, 0, 1)
    choices = [Choice.of("Decay:", f"{decay:g}", "decay {}")]
    method = _Method("RiskMetrics", partial(_from_moving_average, decay), 2, choices)
    positions = _positions(
        data, HoldingSpec.read(position, weights, shares, amounts), unit, missing
    )
    return _backtest(method, positions, window, read_levels(levels), read_horizon(horizon))


def _from_scenarios(scenarios: Array) -> _Forecast:
    volatility = math.sqrt(scenarios @ scenarios / scenarios.size)
    return _Forecast(volatility, Empirical(scenarios / volatility))


def _from_moving_average(decay: float, scenarios: Array) -> _Forecast:
    weights = decay ** np.arange(scenarios.size)[::-1]
    return _Forecast(math.sqrt(weights @ scenarios**2 / weights.sum()), _NORMAL)


class _Series(NamedTuple):
    sample: Sample


def _read(unit: Unit | None, missing: str, data: Any) -> _Series:
    sample = read_sample(data, missing, unit=unit, halts=True)
    if unit is not None and not isinstance(data, Prices):
        doubt_stated_unit(sample.y, sample.observed_index, unit)
    said = concerns(sample.y, sample.y - sample.y.mean())
    if "prices" in said:
        warn(said["prices"])
    return _Series(sample)


def _positions(data: Any, holding: HoldingSpec, unit: str | None, missing: str) -> Followed:
    read = partial(_read, read_unit(unit), missing)
    if holding.is_portfolio:
        panel, _ = Panel.read(data, holding, read)
        return panel.positions
    try:
        return holding.in_series(data, read(data).sample)
    except SeveralSeries:
        raise ValueError(
            "The data have several series. Select one, or pass weights=, shares= or amounts= by "
            "asset."
        ) from None


def _backtest(
    method: _Method, positions: Followed, window: int, levels: tuple[float, ...], horizon: int
) -> Backtest:
    periods = len(positions.labels)
    if window > periods:
        raise ValueError(f"window={window} is longer than the {periods} observations. Shorten it.")
    figures = figures_at(*levels)
    outcomes = positions.outcomes(horizon)
    names = ["mean", "volatility", *(figure.column for figure in figures)]
    columns = {name: np.full(periods + 1, np.nan) for name in names}
    ranks = np.full(periods + 1, np.nan)
    root_of_time = math.sqrt(horizon)

    scenarios_of = _Scenarios(positions, window, horizon)
    for period in np.flatnonzero(scenarios_of.wanted).tolist():
        scenarios = scenarios_of(period)
        if not positions.held[period].any():
            for values in columns.values():
                values[period] = 0.0
        elif scenarios.size >= max(method.fewest, window / 2) and scenarios.any():
            volatility, law = method.forecast(root_of_time * scenarios)
            columns["mean"][period] = 0.0
            columns["volatility"][period] = volatility
            for figure in figures:
                columns[figure.column][period] = -volatility * figure.outcome(law)
            ranks[period] = law.rank(outcomes[period] / volatility)

    choices = [
        Choice.of("Method:", method.name),
        *method.choices,
        Choice.of("Window:", f"moving {window}"),
        Choice.of("Horizon:", horizon),
        *positions.unit_choices,
    ]
    table = pd.DataFrame({"return": outcomes} | columns, positions.index).iloc[window:]
    design = Design(positions.subject, method.name, choices)
    backtest = new_backtest(table, design, levels, horizon, positions.symbol, _ranks=ranks[window:])
    warn_of_blanks(backtest, positions.due()[window:])
    warn_of_ruin(backtest, positions)
    return backtest


class _Scenarios:
    """What each period's positions would have earned in each period of the window before it."""

    def __init__(self, positions: Followed, window: int, horizon: int) -> None:
        self.window = window
        self.earned = positions.earned(1)
        self.listed = listed_periods(positions.returns)
        self.traded = ~np.isnan(positions.returns)
        self.weights = positions.weights.copy()
        if horizon == 1:
            self.weights[:-1][positions.closed] = 0.0  # a closed market has no risk that day
        begun = ~np.isnan(positions.weights).any(axis=1)
        self.wanted = begun & ~positions.stopped() & (np.arange(begun.size) >= window)

    def __call__(self, period: int) -> Array:
        """Oldest first, without the periods in which a held asset was unlisted or all were shut."""
        past = slice(period - self.window, period)
        held = np.flatnonzero(self.weights[period])
        usable = self.listed[past, held].all(axis=1) & self.traded[past, held].any(axis=1)
        return (self.earned[past, held] @ self.weights[period, held])[usable]
