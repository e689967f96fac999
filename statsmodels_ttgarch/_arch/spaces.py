"""Each variance model's parameter space in arch's terms: bounds, rows and the stationarity rule."""

from typing import NamedTuple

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
        alpha = 0.0 if vol.logarithmic else 1.0
        asymmetry = 0.5 if isinstance(vol, models.GARCH) else 0.0
        weights = [0.0, *[alpha] * vol.p, *[asymmetry] * len(vol.asymmetry_names()), *[1.0] * vol.q]
    elif isinstance(vol, models.HARCH):
        weights = [0.0, *[1.0] * len(vol.lags)]
    elif isinstance(vol, models.MIDASHyperbolic):
        weights = [0.0, 1.0, 0.5] if vol.asym else [0.0, 1.0]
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
    if not own:
        return own
    return [_intercept_bounds(vol, resids), *own[1:]]


def _intercept_bounds(vol: VarianceModel, resids: Array) -> tuple[float, float]:
    def moment(power: float) -> float:
        return float(np.mean(np.abs(resids) ** power))

    if isinstance(vol, models.ConstantVariance | models.FixedVariance):
        return 1e-5 * float(resids.var()), 10 * moment(2)
    if vol.logarithmic:
        centre = float(np.log(moment(2)))
        reach = float(np.log(1e4))
        return centre - reach, centre + reach
    if isinstance(vol, models.APARCH | models.FIAPARCH):
        other = 0.5 if isinstance(vol, models.APARCH) else vol.delta or 2
        return 0.0, 10 * max(moment(2), moment(other))
    size = moment(vol.backcast_power)
    lowest = 1e-8 * size if isinstance(vol, models.GARCH | models.NAGARCH) else 0.0
    return lowest, 10 * size


def constraints(vol: VarianceModel) -> Inequalities:
    """(a, b) for ``a @ parameters >= b``. Programs index the rows, so they are in arch's order."""
    if isinstance(vol, models.EGARCH):
        rows = _stationarity(vol)
    elif isinstance(vol, models.GARCH):
        rows = _threshold_rows(vol)
    elif isinstance(vol, models.APARCH | models.NAGARCH):
        rows = _shifted_rows(vol)
    elif isinstance(vol, models.MIDASHyperbolic):
        rows = _midas_rows(vol)
    elif isinstance(vol, FRACTIONAL):
        rows = _fractional_rows(vol)
    else:
        rows = _nonnegative(*np.eye(vol.num_params)) + _stationarity(vol)
    a = np.reshape([row.weights for row in rows], (len(rows), vol.num_params))
    # Adding 0.0 turns -0.0 into 0.0.
    return a + 0.0, np.array([row.floor for row in rows])


class _Row(NamedTuple):
    """The inequality ``weights @ parameters >= floor``."""

    weights: Array
    floor: float


def _nonnegative(*combinations: Array) -> list[_Row]:
    return [_Row(weights, 0.0) for weights in combinations]


def _stationarity(vol: VarianceModel) -> list[_Row]:
    weights = budget(vol)
    return [] if weights is None else [_Row(-weights, -1.0)]


def _within_bounds(vol: VarianceModel, start: int, stop: int) -> list[_Row]:
    """The lower and then the upper bound of each parameter from `start` up to `stop`."""
    unit = np.eye(vol.num_params)
    rows = []
    for position in range(start, stop):
        lower, upper = vol.bounds()[position]
        rows += [_Row(unit[position], lower), _Row(-unit[position], -upper)]
    return rows


def _threshold_rows(vol: models.GARCH) -> list[_Row]:
    """Every coefficient is nonnegative, but a gamma only together with the alpha of its lag."""
    combinations = np.eye(vol.num_params)
    for lag in range(1, min(vol.p, vol.o) + 1):
        combinations[vol.p + lag, lag] = 1.0
    return _nonnegative(*combinations) + _stationarity(vol)


def _shifted_rows(vol: models.APARCH | models.NAGARCH) -> list[_Row]:
    """The rows for omega and the alphas, APARCH's gammas, the betas, any power, and their sum."""
    unit = np.eye(vol.num_params)
    after_betas = vol.first_beta + vol.q
    rows = _nonnegative(*unit[: 1 + vol.p])
    if not isinstance(vol, models.NAGARCH):
        gammas = _within_bounds(vol, 1 + vol.p, vol.first_beta)
        rows += gammas[::2] + gammas[1::2]  # arch has all the lower bounds first
    rows += _nonnegative(*unit[vol.first_beta : after_betas])
    return rows + _within_bounds(vol, after_betas, vol.num_params) + _stationarity(vol)


def _midas_rows(vol: models.MIDASHyperbolic) -> list[_Row]:
    """The rows for omega, alpha with any gamma, their sum, and theta."""
    omega, *responses, _ = np.eye(vol.num_params)
    rows = _nonnegative(omega, np.sum(responses, axis=0)) + _stationarity(vol)
    return rows + _within_bounds(vol, vol.num_params - 1, vol.num_params)


def _fractional_rows(vol: models.FIGARCH | models.FIAPARCH) -> list[_Row]:
    """The rows for 0 <= phi <= (1 - d) / 2, 0 <= d <= 1 and 0 <= beta <= phi + d."""
    unit = np.eye(vol.num_params)
    phi = unit[1] if vol.p else np.zeros(vol.num_params)
    d = unit[1 + vol.p]
    rows = _nonnegative(unit[0])
    if vol.p:
        rows += [_Row(phi, 0.0), _Row(-2 * phi - d, -1.0)]
    rows += [_Row(d, 0.0), _Row(-d, -1.0)]
    if vol.q:
        beta = unit[2 + vol.p]
        rows += _nonnegative(beta, phi + d - beta)
    return rows + _within_bounds(vol, 2 + vol.p + vol.q, vol.num_params)


def _first_moving_average(mean: Mean, count: int) -> int:
    """The position of the first MA term. Only a premium comes after those terms."""
    before_premium = count if mean.premium is None else count - 1
    return before_premium - mean.ma


def mean_bounds(mean: Mean, count: int) -> Bounds:
    """The bounds of the mean's `count` parameters. Only the coefficient of an MA(1) has any."""
    limits = [FREE] * count
    if mean.ma == 1:
        limits[_first_moving_average(mean, count)] = (-1.0, 1.0)
    return limits


def mean_constraints(mean: Mean, count: int) -> Inequalities:
    """The mean's inequalities. Only an MA(2) has any: the triangle in which it is invertible."""
    if mean.ma != 2:
        return np.empty((0, count)), np.empty(0)
    start = _first_moving_average(mean, count)
    first, second = np.eye(count)[start : start + 2]
    return np.array([second + first, second - first, 0 - second]), np.full(3, -1.0)
