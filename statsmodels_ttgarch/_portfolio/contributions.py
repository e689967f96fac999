"""Each asset's part of a portfolio's risk."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._risk import caveats, engine
from .._risk.horizon import Horizon
from .._risk.measures import Figure
from .._risk.shock_laws import Empirical
from .._risk.source import Shocks, empirical_rule
from .._typing import Array
from .source import PortfolioSource

# Enough paths in the tail to tell the assets' parts; the figure itself takes all the paths.
_PATHS_IN_THE_TAIL = 500


def loss_parts(
    source: PortfolioSource,
    figures: Sequence[Figure],
    method: str,
    horizon: Horizon | None,
    suspects: Any,
) -> list[Array]:
    """For each figure, the held assets' parts of it, as (periods or steps, assets).

    A part of the shortfall starts from the asset's mean loss in the portfolio's worst scenarios,
    and a part of the value at risk from its expected loss. What is then left of the figure is
    shared like the volatility.
    """
    same_draws = None if horizon is None else horizon.with_same_draws()
    totals = engine.losses(source, figures, method, horizon, suspects)
    moments = engine.plain_moments(source, horizon)[0]
    drop_suspects = caveats.drops_suspects(caveats.is_capped(source), suspects)
    # A fitted distribution has no scenarios, and results saved by 0.1.0 keep their figures.
    has_scenarios = method != "parametric" and empirical_rule(source.members) is Empirical

    parts = []
    for figure, total in zip(figures, totals):
        known = None
        if has_scenarios and figure.measure.scenario_weights is not None:
            if same_draws is None:
                known = _tail_losses_in_sample(source, figure, drop_suspects)
            else:
                known = _tail_losses_ahead(source, figure, method, drop_suspects, same_draws)
        parts.append(moments.split(total, known))
    return parts


def _worst(outcomes: Array, figure: Figure) -> tuple[Array, Array]:
    """The positions of the outcomes that a figure averages, and their weights. NaN is left out."""
    assert figure.measure.scenario_weights is not None
    count = int(np.count_nonzero(~np.isnan(outcomes)))
    weights = figure.measure.scenario_weights(count, figure.level)
    return np.argsort(outcomes)[: weights.size], weights


def _tail_surprises(source: PortfolioSource, figure: Figure, shocks: Shocks) -> Array:
    """Each asset's mean residual in the portfolio's worst periods, less what its beta explains.

    The betas of those periods are taken out because today's, which can be far from them, come in
    with the volatility.
    """
    residuals = source.residuals(shocks.drops_suspects)
    history = np.nan_to_num(shocks.history)
    betas = history @ residuals / (history @ history or 1.0)
    periods, weights = _worst(shocks.history, figure)
    return weights @ residuals[periods] - betas * (weights @ history[periods])


def _tail_losses_in_sample(source: PortfolioSource, figure: Figure, drop_suspects: bool) -> Array:
    moments = source.moments()
    exposures = source.exposures
    losses = -moments.mean_parts
    at_risk = moments.volatility > 0
    for periods, shocks in engine.shocks_in_force(source, 0, at_risk, "empirical", drop_suspects):
        losses[periods] -= exposures[periods] * _tail_surprises(source, figure, shocks)
    return losses


def _tail_losses_ahead(
    source: PortfolioSource, figure: Figure, method: str, drop_suspects: bool, horizon: Horizon
) -> Array:
    """As for the figure itself, the first step is exact and the later ones are simulated."""
    losses = np.zeros((horizon.steps, source.columns.size))
    holding = int(source.holdings[-1])
    if holding < 0:
        return losses
    shocks = source.shocks(holding, method, drop_suspects)
    projection = source.project(engine.next_period(source), horizon)
    surprises = _tail_surprises(source, figure, shocks)
    losses[0] = -projection.first_step().mean_parts[0] - projection.exposures[0] * surprises
    if horizon.steps == 1:
        return losses

    paths = min(horizon.simulations, round(_PATHS_IN_THE_TAIL / figure.level))
    draws = engine.draw_paths(source, shocks, replace(horizon, simulations=paths))
    returns = projection.simulate(draws).returns
    worst = [_worst(returns[:, step], figure) for step in range(horizon.steps)]
    # The paths are run again, since keeping those of every asset would take too much memory.
    for column, (earned, _) in enumerate(projection.asset_paths(draws)):
        for step in range(1, horizon.steps):
            chosen, weights = worst[step]
            losses[step, column] = -projection.weights[column] * (weights @ earned[chosen, step])
    return losses
