"""The forecasts that one refit makes until the next, for any source of risk."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._risk import engine
from .._risk.caveats import drops_suspects, is_capped, largest_change
from .._risk.horizon import Horizon
from .._risk.shock_laws import Empirical
from .._risk.source import Draws, Moments, RiskSource, Shocks
from .._typing import Array
from .schedule import Schedule
from .window import WindowFit


@dataclass(frozen=True, eq=False)
class Block:
    """The forecasts of consecutive periods.

    `columns` has "mean", "volatility" and each risk figure under its heading. `ranks` has the
    chance that each forecast gave to a return below the outcome, and `replaced` whether a plainer
    model made it. `effect` is the largest factor by which suspects raise a figure, if measured.
    """

    columns: dict[str, Array]
    ranks: Array
    replaced: Array
    effect: float = 1.0

    @property
    def risk(self) -> Array:
        """The columns that measure risk, which are all but the mean."""
        return np.array([values for name, values in self.columns.items() if name != "mean"])


@dataclass(frozen=True, eq=False)
class Forecaster:
    """A source whose periods from `first` on are new, and the window fit of each of its members.

    `rows` places each member's new observations among the new periods.
    """

    source: RiskSource
    first: int
    windows: Sequence[WindowFit]
    rows: Sequence[Array]

    def implausible(self, count: int) -> Array:
        """Whether some member's volatility was replaced, in each of the `count` new periods."""
        marks = np.zeros(count, dtype=bool)
        for window, rows in zip(self.windows, self.rows):
            marks[rows[window.implausible]] = True
        return marks

    def believes(self, period: int, variances: Sequence[Array]) -> bool:
        """Whether the members' E[h] over a horizon from this new period are plausible."""
        for window, rows, variance in zip(self.windows, self.rows, variances):
            typical = np.sqrt(variance.mean()) * window.fitted.scale
            own = rows.searchsorted(period)
            if own < rows.size and not window.plausible.holds(typical)[own]:
                return False
        return True


def forecast_block(
    windows: Sequence[WindowFit],
    build: Callable[[Sequence[WindowFit]], Forecaster],
    schedule: Schedule,
    origin: int,
    outcomes: Array,
) -> Block:
    """The block of the forecaster that `build` makes of these fits.

    `outcomes` has the return over the horizon from each period of the backtest on.
    """
    forecaster = build(windows)
    capped = is_capped(forecaster.source)
    outcomes = outcomes[origin : origin + schedule.every]
    drop_suspects = drops_suspects(capped, schedule.suspects)
    block = _forecasts(forecaster, schedule, origin, outcomes, drop_suspects)
    if capped or schedule.suspects == "keep":
        return block
    if not any(window.has_unmeasured_suspects for window in forecaster.windows):
        return block
    calm = build([window.without_suspects() for window in windows])
    others = _forecasts(calm, schedule, origin, outcomes, drop_suspects=True)
    return replace(block, effect=largest_change(np.maximum(block.risk, others.risk), others.risk))


def _forecasts(
    forecaster: Forecaster, schedule: Schedule, origin: int, outcomes: Array, drop_suspects: bool
) -> Block:
    source = forecaster.source
    moments = source.moments(forecaster.first)
    # A period in which nothing is held has no risk, and one without a forecast has NaN.
    nothing = 0.0 * moments.volatility
    columns = {"mean": moments.mean.copy(), "volatility": moments.volatility.copy()}
    columns |= {figure.column: nothing.copy() for figure in schedule.figures}
    block = Block(columns, nothing.copy(), forecaster.implausible(nothing.size))

    at_risk = moments.volatility > 0
    in_force = engine.shocks_in_force(
        source, forecaster.first, at_risk, schedule.risk_method, drop_suspects
    )
    for periods, shocks in in_force:
        if schedule.horizon == 1:
            own = moments[periods]
            losses = engine.exact_losses(own, schedule.figures, shocks)
            for figure, values in zip(schedule.figures, losses):
                columns[figure.column][periods] = values
            block.ranks[periods] = shocks.law.rank(own.shock_of(outcomes[periods]))
        else:
            horizon = schedule.horizon_from(origin)
            _simulate(block, forecaster, schedule, horizon, shocks, periods, outcomes)
    return block


def _simulate(
    block: Block,
    forecaster: Forecaster,
    schedule: Schedule,
    horizon: Horizon,
    shocks: Shocks,
    periods: Array,
    outcomes: Array,
) -> None:
    """Turn the one-period forecasts of the marked periods into those over the horizon."""
    draws = engine.draw_paths(forecaster.source, shocks, horizon)
    for period in np.flatnonzero(periods).tolist():
        totals = Empirical(_total_returns(block, forecaster, horizon, draws, period))
        losses = engine.simulated_losses(totals, schedule.figures)
        for figure, value in zip(schedule.figures, losses):
            block.columns[figure.column][period] = value
        block.ranks[period] = totals.rank(outcomes[period])


def _total_returns(
    block: Block, forecaster: Forecaster, horizon: Horizon, draws: Draws, period: int
) -> Array:
    """Each path's return over the horizon. Their mean and volatility go into the block."""
    mean = block.columns["mean"]
    volatility = block.columns["volatility"]
    if not block.replaced[period]:
        projection = forecaster.source.project(forecaster.first + period, horizon)
        with contextlib.suppress(ValueError):  # a variance that collapses on some path
            paths = projection.simulate(draws)
            if forecaster.believes(period, paths.variances):
                moments = projection.moments(paths.variances)
                mean[period] = moments.mean[-1]
                volatility[period] = moments.volatility[-1]
                return paths.returns[:, -1]
    # The paths cannot be believed, so the first period's mean and volatility are held constant.
    block.replaced[period] = True
    first_step = forecaster.source.moments(forecaster.first + period)[:1]
    totals = _at_constant_volatility(first_step, draws)
    mean[period] *= horizon.steps
    volatility[period] *= np.sqrt(horizon.steps)
    return totals


def _at_constant_volatility(first: Moments, draws: Draws) -> Array:
    """Each path's total return, if every step has the moments of the `first`."""
    steps = draws.values.shape[1]
    total = Moments(steps * first.mean_parts, first.volatility_parts, first.weights, first.unit)
    return total.returns_at(draws.values.sum(axis=1))
