"""Forecasts and risk figures of a joint model, after all that must be said about them."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._batch.many_summary import names_of, warn_for_all
from .._correlation.assets import Assets
from .._correlation.joint_forecast import ExpectedCorrelations, JointForecast, expected_variance
from .._fitting.filtered import Filtered
from .._fitting.suspects import Suspects
from .._input.messages import collecting, warn
from .._input.options import choose
from .._processes.process import Process
from .._processes.shocks import PooledShocks
from .._results.fit_risk import Ahead
from .._risk.caveats import drops_suspects, warn_if_blown_up, warn_if_unsound, warn_of_suspects
from .._risk.shock_laws import METHODS, Empirical
from .._typing import Array
from .source import Draws, Parts, PortfolioSource


def named_suspects(assets: Assets, in_shocks: bool = False) -> tuple[str, ...]:
    """Each by asset and date; with `in_shocks`, those of the estimation sample alone."""
    return tuple(
        f"{name!r} on {text}"
        for name, fit in zip(assets.names, assets.fits)
        for text in (fit.suspect_shocks if in_shocks else fit.suspects).named
    )


@dataclass(frozen=True, eq=False)
class _AsOneFit:
    """A book, with the attributes by which `warn_of_suspects` knows a `Filtered`."""

    book: PortfolioSource

    @property
    def process(self) -> Process:
        return self.book.assets.fits[0].process

    @property
    def suspects(self) -> Suspects:
        return Suspects(np.empty(0), np.inf, named_suspects(self.book.assets))

    @property
    def suspect_shocks(self) -> Suspects:
        return Suspects(np.empty(0), np.inf, named_suspects(self.book.assets, in_shocks=True))

    @property
    def without_suspects(self) -> "_AsOneFit":
        return _AsOneFit(self.book.without_suspects)


def _qualify(
    book: PortfolioSource,
    suspects: Any,
    method: str,
    variances: Sequence[Array],
    figure: Callable[[PortfolioSource, bool], Array],
) -> None:
    """One warning of each kind for all the assets. `variances` has E[h] at each step, if any."""
    assets, said, pooled = book.assets, {}, method != "parametric"
    if reason := book.joint.fit.reason:
        warn(f"These figures come from a fit that did not converge. {reason}", ConvergenceWarning)
    for i, (name, fit) in enumerate(zip(assets.names, assets.fits)):
        with collecting() as messages:
            warn_if_unsound(fit)
            if variances:
                shocks = PooledShocks(fit.shocks, fit.process.cap) if pooled else fit.law()
                warn_if_blown_up(fit, shocks, variances[i])
        said[name] = " ".join(messages)
    warn_for_all("fits", said, UserWarning)

    def comparable(of: Any, drop: bool) -> Array:
        values = figure(of.book, drop)
        return np.where(np.abs(values) > 0, values, 1.0)

    warn_of_suspects(cast(Filtered, _AsOneFit(book)), suspects, pooled, comparable)


def _drift(book: PortfolioSource) -> ExpectedCorrelations:
    return book.drift(book.joint.upcoming[np.ix_(book.columns, book.columns)])


def _require_trading(book: PortfolioSource) -> None:
    if (stopped := book.assets.stopped & book.holdings.rows[0].astype(bool)).any():
        raise ValueError(
            f"There is no forecast for {names_of(book.assets.names[stopped])}, which stopped "
            "trading before the end of the data. Give that a weight of 0, or end the data earlier."
        )


def _prospect(book: PortfolioSource, ahead: Ahead) -> tuple[JointForecast, list[Array]]:
    fits = book.assets.fits
    states = [ahead.forecast_state(fit) for fit in fits]
    variances = list(map(expected_variance, fits, states))
    return JointForecast.of(fits, states, variances, _drift(book)), variances


def prospect(book: PortfolioSource, ahead: Ahead, suspects: Any) -> JointForecast:
    """Of the book's assets, whatever their weights."""
    found, variances = _prospect(book, ahead)

    def deviation(of: PortfolioSource, drop: bool) -> Array:
        return (found if of is book else _prospect(of, ahead)[0]).deviation

    _qualify(book, suspects, "parametric", variances, deviation)
    return found


def parts_of(prospect: JointForecast, weights: Array, cumulative: bool) -> Parts:
    """At each step."""
    prospect = prospect.summed if cumulative else prospect
    return Parts.of(weights * prospect.mean, weights * prospect.with_portfolio(weights))


def parts(book: PortfolioSource, ahead: Ahead | None) -> Parts:
    """In each period, or at each step for a book with one row of weights."""
    if ahead is None:
        return book.parts
    _require_trading(book)
    return parts_of(_prospect(book, ahead)[0], book.holdings.rows[0], ahead.cumulative)


def qualified_parts(book: PortfolioSource, ahead: Ahead | None, suspects: Any) -> Parts:
    """`parts`, with the warnings that the volatility calls for."""
    found = parts(book, ahead)

    def volatility(of: PortfolioSource, drop: bool) -> Array:
        return (found if of is book else parts(of, ahead)).volatility.sum(axis=1)

    variances = [] if ahead is None else _prospect(book, ahead)[1]
    _qualify(book, suspects, "parametric", variances, volatility)
    return found


def losses(
    book: PortfolioSource,
    tails: Sequence[tuple[float, bool]],
    method: str,
    ahead: Ahead | None,
    suspects: Any,
) -> Array:
    """A row for each of the `tails`, which are a level and whether the shortfall is meant."""
    method = choose("method", method, METHODS)
    drop = drops_suspects(book.assets.fits[0].process.cap, suspects)
    again = ahead and replace(ahead, rng=copy.deepcopy(ahead.rng))

    def compute(of: PortfolioSource, drop: bool, ahead: Ahead | None) -> tuple[Array, list[Array]]:
        if ahead is None:
            return daily_losses(of, tails, method, drop), []
        return _losses_ahead(of, tails, method, drop, ahead)

    found, variances = compute(book, drop, ahead)

    def figure(of: PortfolioSource, drop: bool) -> Array:
        return found if of is book else compute(of, drop, again)[0]

    _qualify(book, suspects, method, variances, figure)
    return found


def daily_losses(
    book: PortfolioSource, tails: Sequence[tuple[float, bool]], method: str, drop: bool
) -> Array:
    """Each period takes the law of the weights that it holds."""
    shocks = np.zeros((len(tails), len(book.holdings.rows)))
    for row in np.flatnonzero(book.holdings.rows.any(axis=1)).tolist():
        law = book.law(row, method, drop)
        shocks[:, row] = [law.lower_tail(level)[shortfall] for level, shortfall in tails]
    mean, volatility = (part.sum(axis=1) for part in book.parts)
    return 0.0 - mean - shocks[:, book.holdings.choice[:-1]] * volatility


def _losses_ahead(
    book: PortfolioSource,
    tails: Sequence[tuple[float, bool]],
    method: str,
    drop: bool,
    ahead: Ahead,
) -> tuple[Array, list[Array]]:
    """The first step is exact, as for one series."""
    _require_trading(book)
    weights, fits, drift = book.holdings.rows[0], book.assets.fits, _drift(book)
    if not weights.any():
        return np.zeros((len(tails), ahead.horizon)), []
    law, states = book.law(0, method, drop), [ahead.forecast_state(fit) for fit in fits]
    shocks = np.array([law.lower_tail(level)[shortfall] for level, shortfall in tails])
    if ahead.horizon == 1:
        paths, variances = np.empty((0, 1)), list(map(expected_variance, fits, states))
    else:
        if (level := min(tails)[0]) * ahead.simulations < 10:
            raise ValueError(f"level={level:g} needs at least {int(10 / level) + 1:,} simulations.")
        drop = drop or method == "parametric"
        draws = Draws.near(ahead.shocks(law)[0], book.pools(drop)[0])
        paths, variances = book.paths(weights, states, drift, draws, drop)
    first = parts_of(JointForecast.of(fits, states, variances, drift), weights, False)
    paths = paths.cumsum(axis=1) if ahead.cumulative else paths
    later = [
        [Empirical(step).lower_tail(level)[shortfall] for step in paths.T[1:]]
        for level, shortfall in tails
    ]
    exact = first.mean[0].sum() + shocks * first.volatility[0].sum()
    return -np.column_stack([exact, later]), variances
