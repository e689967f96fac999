"""Volatility and tail risk of any source, in each period or over a horizon, with their warnings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._input.options import choose
from .._limits import require_paths, require_time_for_paths
from .._typing import Array
from . import caveats
from .horizon import Horizon, require_enough_paths
from .measures import Figure
from .shock_laws import METHODS, Empirical
from .source import Draws, Moments, RiskSource, Shocks, Source, empirical_rule

# So many paths beyond a quantile show whether suspects move it by a fifth.
_ROUGH_PATHS_IN_THE_TAIL = 100
_MOST_MEMBERS_IN_FULL = 10  # beyond this, a second full simulation is a wait that users notice


class Computed(NamedTuple):
    """Some figures, and each member's E[h] at each step ahead if they look ahead."""

    values: Array
    variances: Sequence[Array] = ()


def losses(
    source: RiskSource,
    figures: Sequence[Figure],
    method: str,
    horizon: Horizon | None,
    suspects: Any,
) -> Array:
    """The figures as positive losses: a row for each, and a column for each period or step."""
    method = choose("method", method, METHODS)

    def compute(of: RiskSource, drop_suspects: bool, horizon: Horizon | None) -> Computed:
        if horizon is None:
            return Computed(_losses_in_sample(of, figures, method, drop_suspects))
        return _losses_ahead(of, figures, method, drop_suspects, horizon)

    resampled = method != "parametric"
    rough_paths = round(_ROUGH_PATHS_IN_THE_TAIL / min(figure.level for figure in figures))
    values = with_warnings(source, compute, horizon, suspects, resampled, rough_paths).values
    caveats.warn_if_impossible(source, values)
    return values


def moments(source: RiskSource, horizon: Horizon | None, suspects: Any) -> Moments:
    """The mean and the volatility in each period or at each step, by asset."""
    found, variances = plain_moments(source, horizon)

    def compute(of: RiskSource, drop_suspects: bool, horizon: Horizon | None) -> Computed:
        if of is source:
            return Computed(found.volatility, variances)
        return Computed(plain_moments(of, horizon)[0].volatility)

    with_warnings(source, compute, horizon, suspects, resampled=False)
    return found


def plain_moments(source: RiskSource, horizon: Horizon | None) -> tuple[Moments, Sequence[Array]]:
    """`moments` without their warnings, and the members' E[h] behind them."""
    if horizon is None:
        return source.moments(), ()
    projection = source.project(next_period(source), horizon)
    variances = projection.expected_variances()
    return projection.moments(variances), variances


def with_warnings(
    source: Source,
    compute: Callable[[Source, bool, Horizon | None], Computed],
    horizon: Horizon | None,
    suspects: Any,
    resampled: bool,
    rough_paths: int | None = None,
) -> Computed:
    """``compute(source, drop_suspects, horizon)``, after all that must be said about it.

    `resampled` says whether the figures draw on the residuals, and not on a fitted distribution.
    For many assets, the effect of suspects is judged on only `rough_paths` paths.
    """
    drop_suspects = caveats.drops_suspects(caveats.is_capped(source), suspects)
    compared = None
    is_rough = False
    if horizon is not None:
        caveats.check_trading(source)
        caveats.warn_if_closed(source, horizon.steps)
        compared = horizon.with_same_draws()
        is_large = horizon.steps > 1 and len(source.members) > _MOST_MEMBERS_IN_FULL
        if is_large and rough_paths is not None and 2 * rough_paths < horizon.simulations:
            compared = replace(compared, simulations=rough_paths)
            is_rough = True
    found = compute(source, drop_suspects, horizon)

    def figures_of(of: Source, drop: bool) -> Array:
        return compute(of, drop, compared and compared.with_same_draws()).values

    caveats.warn_if_failed(source)
    caveats.warn_of_suspects(
        source,
        suspects,
        resampled,
        lambda: figures_of(source, drop_suspects) if is_rough else found.values,
        lambda: figures_of(source.without_suspects(), True),
    )
    caveats.warn_of_explosions(source, found.variances, resampled, drop_suspects)
    return found


def next_period(source: RiskSource) -> int:
    """The number of the period after the data."""
    return source.holdings.size - 1


def shocks_in_force(
    source: RiskSource, first: int, at_risk: Array, method: str, drop_suspects: bool
) -> Iterator[tuple[Array, Shocks]]:
    """For each set of weights, a mask of the periods from `first` on that hold it, and its shocks.

    Only the periods marked `at_risk` count.
    """
    holdings = source.holdings[first:-1]
    for holding in np.unique(holdings[at_risk]).tolist():
        yield at_risk & (holdings == holding), source.shocks(holding, method, drop_suspects)


def draw_paths(source: RiskSource, shocks: Shocks, horizon: Horizon) -> Draws:
    """The shocks of a simulation, unless it would be too large."""
    require_paths(horizon.simulations, horizon.steps, arrays=source.arrays_for_paths)
    require_time_for_paths(horizon.simulations, horizon.steps, len(source.members))
    return shocks.draw(horizon.rng, horizon.simulations, horizon.steps)


def exact_losses(moments: Moments, figures: Sequence[Figure], shocks: Shocks) -> Array:
    """The figures of returns that are ``mean + volatility * shock``, as (figures, rows)."""
    returns = np.array([moments.returns_at(figure.outcome(shocks.law)) for figure in figures])
    return 0.0 - returns  # no return is a loss of 0.0, where a minus sign would give -0.0


def simulated_losses(returns: Empirical, figures: Sequence[Figure]) -> Array:
    """Each figure of a sample of simulated returns."""
    return 0.0 - np.array([figure.outcome(returns) for figure in figures])


def _losses_in_sample(
    source: RiskSource, figures: Sequence[Figure], method: str, drop_suspects: bool
) -> Array:
    moments = source.moments()
    # A period in which nothing is held has no shocks, and no loss.
    values = np.tile(0.0 - moments.returns_at(0.0), (len(figures), 1))
    at_risk = moments.volatility > 0
    for periods, shocks in shocks_in_force(source, 0, at_risk, method, drop_suspects):
        values[:, periods] = exact_losses(moments[periods], figures, shocks)
    return values


def _losses_ahead(
    source: RiskSource,
    figures: Sequence[Figure],
    method: str,
    drop_suspects: bool,
    horizon: Horizon,
) -> Computed:
    """The first step is exact, and the later ones are simulated."""
    values = np.zeros((len(figures), horizon.steps))
    holding = int(source.holdings[-1])
    if holding < 0:
        return Computed(values)
    shocks = source.shocks(holding, method, drop_suspects)
    projection = source.project(next_period(source), horizon)
    values[:, :1] = exact_losses(projection.first_step(), figures, shocks)
    if horizon.steps == 1:
        return Computed(values)
    require_enough_paths(min(figure.level for figure in figures), horizon.simulations)
    paths = projection.simulate(draw_paths(source, shocks, horizon))
    sample_of = empirical_rule(source.members)
    for step in range(1, horizon.steps):
        values[:, step] = simulated_losses(sample_of(paths.returns[:, step]), figures)
    return Computed(values, paths.variances)
