"""The usual mistakes in figures that are handed to a backtest: of sign, of unit and of dating."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from .._input.messages import show_label
from .._risk.measures import risk_column
from .._typing import Array

_FEWEST_TO_JUDGE = 30  # periods
_FEWEST_IN_A_TAIL = 5  # so that a few wrong profits do not decide the scale
# A poor model is off by less than the first, which is under the root of ten days. Percent for
# decimals, or thousands for units, is off by more than the second.
_DOUBTFUL_FACTOR = 2.7
_IMPOSSIBLE_FACTOR = 30.0
# First autocorrelations. Sums over two periods have 0.5, and a running total has nearly 1.
_OVERLAPPING = 0.3
_RUNNING_TOTAL = 0.7
# The evidence for a wrong dating must be this many standard errors, and this many times that for
# the right one. Volatility clusters, so a slow model shows some at every lag.
_BEYOND_CHANCE = 3.5
_CLEAR_LEAD = 1.5
# A level in a name: "VaR 5%", "es_97.5" or "VaR99".
_NAMED_LEVEL = re.compile(r"(?<![\d.])(?:(\d+(?:\.\d+)?) ?%|(9[0-9](?:\.\d+)?)(?![\d.]))")


def in_values(table: pd.DataFrame, levels: Sequence[float], horizon: int) -> Iterator[str]:
    """Refuse what is certainly wrong with a backtest's rows, and yield what is likely to be."""
    scored = table.dropna()
    yield from _signs(scored)
    yield from _order_of_figures(scored, levels)

    level = levels[0]
    unforeseen = (scored[risk_column("VaR", level)] == 0) & (scored["return"] != 0)
    if unforeseen.any():
        yield (
            f"The value at risk is 0 in {unforeseen.sum()} period(s) that have a profit or a loss, "
            f"the first {show_label(unforeseen.idxmax())}. If 0 stands for a missing figure, "
            "replace it by NaN."
        )
    at_risk = scored[scored[risk_column("VaR", level)] > 0]
    profits = at_risk["return"].to_numpy()
    value_at_risk = at_risk[risk_column("VaR", level)].to_numpy()
    if np.count_nonzero(profits) < _FEWEST_TO_JUDGE:
        return
    _require_both_signs(profits)
    overlap = _overlap(profits, horizon)
    if overlap:
        yield overlap
        return
    yield from _scale(profits / value_at_risk, level)
    yield from _dating(profits, value_at_risk, horizon)
    if "volatility" in at_risk:
        _require_one_unit(at_risk["volatility"].to_numpy() * -special.ndtri(level), value_at_risk)


def in_names(names: Mapping[str, str], levels: Sequence[float]) -> Iterator[str]:
    """What the names that the columns came with, by heading, say against their use."""
    if names.get("return", "").lower() in ("loss", "losses"):
        yield (
            f"pnl is called {names['return']!r}, but here a loss is negative. If its losses are "
            "positive, pass it with a minus sign in front. If not, rename it."
        )
    for level in levels:
        for measure in ("VaR", "ES"):
            name = names.get(risk_column(measure, level), "")
            found = _NAMED_LEVEL.search(name)
            if found is None:
                continue
            share = float(found[1] or found[2]) / 100
            tail = min(share, 1 - share)
            if not math.isclose(tail, level):
                yield (
                    f"{name!r} is tested as the {risk_column(measure, level)}, though its name "
                    f"suggests level={tail:g}. Give each figure its own level, or rename it."
                )


def _signs(scored: pd.DataFrame) -> Iterator[str]:
    for heading, figures in scored.drop(columns="return").items():
        negative = figures < 0
        if not figures.any():
            raise ValueError(f"The {heading} is 0 throughout. Check that it is the right column.")
        if heading == "volatility" and negative.any():
            raise ValueError("The volatility has negative values. Pass standard deviations.")
        if negative.sum() > (figures > 0).sum():
            raise ValueError(
                f"The {heading} is negative, as a quantile of the profits would be. Here it is a "
                "positive loss: pass it with a minus sign in front."
            )
        if negative.any():
            yield (
                f"The {heading} is negative in {negative.sum()} period(s), the first "
                f"{show_label(negative.idxmax())}. That forecasts a gain even in the tail. If the "
                "sign only changes its convention there, pass the absolute values."
            )


def _order_of_figures(scored: pd.DataFrame, levels: Sequence[float]) -> Iterator[str]:
    """A shortfall lies beyond its value at risk, and a rarer loss beyond a more common one."""
    pairs = [(risk_column("ES", level), risk_column("VaR", level)) for level in levels]
    pairs += pairwise(risk_column("VaR", level) for level in sorted(levels))
    for larger, smaller in pairs:
        if larger not in scored:
            continue
        below = scored[larger] < scored[smaller]
        if below.mean() > 0.5:
            raise ValueError(
                f"The {larger} is below the {smaller}, which it cannot be. Check that they are not "
                "swapped, and that they have the stated levels and one unit."
            )
        if below.any():
            yield (
                f"The {larger} is below the {smaller} in {below.sum()} period(s), the first "
                f"{show_label(below.idxmax())}. Check that they have the same dating."
            )
        _require_one_unit(scored[larger].to_numpy(), scored[smaller].to_numpy())


def _require_one_unit(figures: Array, value_at_risk: Array) -> None:
    factor = np.abs(figures).sum() / np.abs(value_at_risk).sum()
    if not 1 / _IMPOSSIBLE_FACTOR < factor < _IMPOSSIBLE_FACTOR:
        raise ValueError(
            f"The figures differ from one another by a factor of about {_rounded(factor)}. Give "
            "them all in the unit of pnl, and the volatility as a standard deviation."
        )


def _require_both_signs(profits: Array) -> None:
    if (profits >= 0).all() or (profits <= 0).all():
        raise ValueError(
            "pnl has values of one sign only. Pass each period's profit, with losses negative. "
            "For a running total or a portfolio's value, that is its diff()."
        )


def _overlap(profits: Array, horizon: int) -> str:
    """What is wrong if the profits overlap though the horizon is 1, or the reverse."""
    scores = _normal_scores(profits)
    correlation = float(scores[1:] @ scores[:-1] / (scores @ scores))
    margin = 2 / np.sqrt(profits.size)
    if horizon == 1 and correlation > min(_OVERLAPPING + margin, _RUNNING_TOTAL):
        return (
            f"Each profit is much like the one before (correlation {correlation:.2f}). If pnl is a "
            "running total, pass its diff(). If it covers overlapping periods, pass horizon=."
        )
    if horizon > 1 and correlation < _OVERLAPPING - margin / 2:
        return (
            f"With horizon={horizon} each profit covers {horizon} periods from its date on, but "
            f"these do not overlap. For one-period profits, pass pnl.rolling({horizon}).sum()"
            f".shift(-{horizon - 1}). If there is one row every {horizon} periods, pass horizon=1."
        )
    return ""


def _scale(ratios: Array, level: float) -> Iterator[str]:
    """Compare the largest profits and losses, as multiples of the value at risk, with 1."""
    sizes = np.abs(ratios[ratios != 0])
    tail = max(level, _FEWEST_IN_A_TAIL / (2 * sizes.size))
    needed = np.quantile(sizes, 1 - 2 * tail) * special.ndtri(level) / special.ndtri(tail)
    factor = max(needed, 1 / needed)
    finding = (
        f"The value at risk is about {_rounded(factor)} times too "
        f"{'small' if needed > 1 else 'large'} for these profits."
    )
    if factor > _IMPOSSIBLE_FACTOR:
        raise ValueError(f"{finding} Give both in one unit: percent, decimals or money.")
    if factor > _DOUBTFUL_FACTOR:
        yield f"{finding} Check that both have the same unit, horizon and positions."


def _dating(profits: Array, value_at_risk: Array, horizon: int) -> Iterator[str]:
    """A large move raises the value at risk of the next period, and not of another."""
    moves = _sizes_of_moves(profits, value_at_risk, horizon)
    # Ranks, so that a few changes of position do not outweigh the other rises.
    changes = np.log(pd.Series(value_at_risk)).diff()
    rises = changes.where(changes > 0).rank().fillna(0.0)

    # The periods by which the value at risk would trail a move, under each mistake.
    findings = {
        0: (
            "The value at risk rises with the profit or loss of its own period, which flatters it. "
            "Date each figure the period that it is for, not the one in which it was made: pass "
            "its shift(1)."
        ),
        2: (
            "The value at risk answers a large profit or loss two periods later, not one. If it "
            "was shifted once too often, pass its shift(-1)."
        ),
    }
    if horizon > 1:
        findings[2 - horizon] = (
            "The value at risk rises with moves that its own row's profit covers, which flatters "
            f"it. Date each profit the first of its periods: pass pnl.shift(-{horizon - 1})."
        )
    evidence = {lag: _association(moves.shift(lag), rises) for lag in (1, *findings)}
    lag = max(evidence, key=evidence.__getitem__)
    if evidence[lag] > max(_BEYOND_CHANCE, _CLEAR_LEAD * evidence[1]):
        yield findings[lag]


def _sizes_of_moves(profits: Array, value_at_risk: Array, horizon: int) -> pd.Series:
    """How large each single period's move was beside the value at risk, as a normal score."""
    if horizon == 1:
        return pd.Series(_normal_scores(np.abs(profits) / value_at_risk))
    # From one row to the next, one period's move leaves the profit and another's enters it.
    steps = pd.Series(_normal_scores(np.abs(np.diff(profits)) / value_at_risk[:-1]))
    return (steps + steps.shift(horizon)) / np.sqrt(2)


def _association(moves: pd.Series, rises: pd.Series) -> float:
    """A statistic that is about standard normal if the rises tell nothing of the moves."""
    known = moves.dropna()
    weights = rises[known.index] - rises[known.index].mean()
    return float(weights @ known / np.sqrt(weights @ weights)) if weights.any() else 0.0


def _normal_scores(values: Array) -> Array:
    return special.ndtri(pd.Series(values).rank().to_numpy() / (values.size + 1))


def _rounded(factor: float) -> str:
    """A factor or its inverse, whichever is larger, to two digits."""
    return f"{float(f'{max(factor, 1 / factor):.2g}'):,.10g}"
