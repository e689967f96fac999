"""Each variance model's parameter space in arch's terms: bounds, rows and the stationarity rule."""

import numpy as np

from .._processes import variance as models
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .._processes.variance.base import FREE, Bounds
from .._typing import Array

Inequalities = tuple[Array, Array]
FRACTIONAL = models.FIGARCH | models.FIAPARCH
# arch sets these no rule, and they need none.
WITHOUT_RULE = models.EWMAVariance | models.RiskMetrics2006 | models.FixedVariance

_LARGEST_SHIFT = 5.0
_BELOW_ONE = 1 - float(np.finfo(float).eps) ** 0.5


def budget(vol: VarianceModel) -> Array | None:
    """Weights on the parameters whose sum arch keeps at or under 1; None if it has no such sum."""
    if isinstance(vol, models.GARCH | models.APARCH | models.NAGARCH | models.EGARCH):
        alpha, asymmetry = float(not vol.logarithmic), 0.5 * isinstance(vol, models.GARCH)
        weights = [0.0, *[alpha] * vol.p, *[asymmetry] * len(vol.asymmetry_names()), *[1.0] * vol.q]
    elif isinstance(vol, models.HARCH):
        weights = [0.0, *[1.0] * len(vol.lags)]
    elif isinstance(vol, models.MIDASHyperbolic):
        weights = [0.0, 1.0, *[0.5] * vol.asym]
    elif isinstance(vol, FRACTIONAL):
        weights = [0.0]  # their own conditions keep the lags' weights under 1
    else:
        return None
    return np.array(weights + [0.0] * (vol.num_params - len(weights)))


def bounds(vol: VarianceModel, resids: Array) -> Bounds:
    """The model's own bounds, with the first in the units of `resids`."""
    own = vol.bounds()
    if isinstance(vol, models.EWMAVariance | models.RiskMetrics2006):
        return [(0.0, 1.0)] * len(own)
    if isinstance(vol, models.NAGARCH):
        own[1 + vol.p : vol.first_beta] = [(-_LARGEST_SHIFT, _LARGEST_SHIFT)] * vol.o
    if isinstance(vol, FRACTIONAL):
        own[1 + vol.p : 2 + vol.p + vol.q] = [(0.0, _BELOW_ONE)] * (1 + vol.q)
    return own and [_intercept_bounds(vol, resids), *own[1:]]


def _intercept_bounds(vol: VarianceModel, resids: Array) -> tuple[float, float]:
    def moment(power: float) -> float:
        return float(np.mean(np.abs(resids) ** power))

    if isinstance(vol, models.ConstantVariance | models.FixedVariance):
        return 1e-5 * float(resids.var()), 10 * moment(2)
    if vol.logarithmic:
        centre, reach = np.log([moment(2), 1e4]).tolist()
        return centre - reach, centre + reach
    if isinstance(vol, models.APARCH | models.FIAPARCH):
        other = 0.5 if isinstance(vol, models.APARCH) else vol.delta or 2
        return 0.0, 10 * max(moment(2), moment(other))
    size = moment(vol.backcast_power)
    return 1e-8 * size * isinstance(vol, models.GARCH | models.NAGARCH), 10 * size


def constraints(vol: VarianceModel) -> Inequalities:
    """(a, b) for ``a @ parameters >= b``. Programs index the rows, so they are in arch's order."""
    unit, limits = np.eye(vol.num_params), vol.bounds()
    weights = budget(vol)
    rule = [] if weights is None else [(-weights, -1.0)]

    def positive(*rows: Array) -> list[tuple[Array, float]]:
        return [(row, 0.0) for row in rows]

    def between(i: int) -> list[tuple[Array, float]]:
        return [(unit[i], limits[i][0]), (-unit[i], -limits[i][1])]

    if isinstance(vol, models.EGARCH):
        rows = rule
    elif isinstance(vol, models.GARCH):
        shared = min(vol.p, vol.o)
        unit[1 + vol.p :][:shared] += unit[1:][:shared]
        rows = positive(*unit) + rule
    elif isinstance(vol, models.APARCH | models.NAGARCH):
        free = isinstance(vol, models.NAGARCH)
        gammas = [] if free else [between(i) for i in range(1 + vol.p, vol.first_beta)]
        rows = positive(*unit[: 1 + vol.p]) + [pair[side] for side in (0, 1) for pair in gammas]
        rows += positive(*unit[vol.first_beta :][: vol.q])
        rows += [row for i in range(vol.first_beta + vol.q, len(unit)) for row in between(i)] + rule
    elif isinstance(vol, models.MIDASHyperbolic):
        rows = positive(unit[0], unit[1 : 2 + vol.asym].sum(axis=0)) + rule + between(2 + vol.asym)
    elif isinstance(vol, FRACTIONAL):
        phi, d, rest = unit[1] * vol.p, unit[1 + vol.p], 2 + vol.p + vol.q
        rows = positive(unit[0]) + [(phi, 0.0), (-2 * phi - d, -1.0)] * vol.p
        rows += [(d, 0.0), (-d, -1.0), *positive(unit[rest - 1], phi + d - unit[rest - 1]) * vol.q]
        rows += [row for i in range(rest, len(unit)) for row in between(i)]
    else:
        rows = positive(*unit) + rule
    a = np.reshape([row for row, _ in rows], (len(rows), vol.num_params))
    return a + 0.0, np.array([floor for _, floor in rows])


def mean_bounds(mean: Mean, count: int) -> Bounds:
    """None, but for the one coefficient of an MA(1)."""
    limits = [FREE] * count
    if mean.ma == 1:
        limits[-1 - (mean.premium is not None)] = (-1.0, 1.0)
    return limits


def mean_constraints(mean: Mean, count: int) -> Inequalities:
    """None, but for the triangle in which an MA(2) is invertible."""
    if mean.ma != 2:
        return np.empty((0, count)), np.empty(0)
    first, second = np.eye(count)[: count - (mean.premium is not None)][-2:]
    return np.array([second + first, second - first, 0 - second]), np.full(3, -1.0)
