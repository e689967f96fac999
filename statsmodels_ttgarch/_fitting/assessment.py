"""What a solution amounts to: its covariance, its bounds, and whether it can be believed."""

from collections.abc import Iterator, Mapping

import numpy as np

from .._criteria.densities import Laplace, LogDeviation, PowerLaw
from .._criteria.level_rule import unit_variance_scale
from .._criteria.outliers import suspect_positions
from .._criteria.tail_index import tail_index
from .._criteria.terms import Terms
from .._equations.covariance import Sandwich, influences, restricted_inverse, sandwich, uncorrected
from .._equations.equations import Equations
from .._equations.likelihood import MANY_PARAMETERS, Likelihood
from .._equations.penalty import Penalty
from .._equations.sums import mean_square
from .._filtering.filter import Filter, robust_scale
from .._processes.shocks import CappedShocks
from .._solver.search import Solution
from .._solver.small_algebra import identity_of
from .._typing import Array
from .coordinates import Coordinates
from .fit import FilterStart, Fit, Outcome
from .fit_options import UNCORRECTED, FitOptions
from .future_news import news_sets_level
from .method import Method
from .problem import Problem
from .targeting import VarianceTarget

_TOUCHING = 1e-8
_WILD_PERSISTENCE = 1.15
_COLLAPSED_VARIANCE = 1e-3
_WILD_MEAN_SQUARE = 3.0
# A tenth of the usual volatility: calm markets stay above it.
_LOW_VARIANCE = 0.01
_LEVEL_MISFIT = 0.1  # in the variance; 5% of a value at risk


def concluded(
    problem: Problem,
    method: Method,
    options: FitOptions,
    filter_start: FilterStart,
    coordinates: Coordinates,
    equations: Equations,
    solution: Solution,
    concerns: Mapping[str, str],
) -> Fit:
    """The fit that a solution gives."""
    theta = solution.theta
    terms = equations.terms(theta)
    params = coordinates.to_user(_snapped(coordinates, theta))
    for position, value in problem.constraints.fixed.items():
        params[position] = value

    failure = _unsolved(solution, concerns)
    failure = failure or collapse(equations.filter, filter_start.scale, "stale" in concerns)
    if concerns.keys() - {"intraday"}:
        failure = failure or _explosion(problem, coordinates, params)
    if not solution.converged and equations.is_hopeless(theta):
        failure = (
            "The moving average is not invertible: the data cannot determine this many of its "
            "lags. Lower q, or use an AR or HAR mean."
        )
    success = (
        "The root lies at a jump of the equations." if solution.at_jump else "The equations hold."
    )
    trimmed, trimmed_counts = _trimmed_terms(terms)
    notes = [*concerns.values(), *_remarks(method, equations, terms, filter_start.scale)]
    notes += _target_notes(problem, coordinates)

    if method.is_likelihood:
        likelihood = Likelihood(filter_start.filter(problem), problem.distribution)
        information = None
        if theta.size > MANY_PARAMETERS and options.cov_type in ("robust", "hessian"):
            from_user = np.linalg.inv(coordinates.jacobian(theta))
            information = from_user.T @ sandwich(equations, theta).bread @ from_user
            notes.append("With this many parameters, the covariance uses the expected Hessian.")
        parts = likelihood.sandwich(coordinates.to_user(theta), options.cov_type, information)
        parts = parts.with_penalty(method.pull(problem, 1.0), params)
        parts = coordinates.with_target_error(
            parts, theta, equations.filter, lambda: likelihood.scores(params)
        )
        to_user = np.eye(theta.size)  # the likelihood is in the user's parameters already
    else:
        parts = sandwich_of(equations, coordinates, theta, options.cov_type == UNCORRECTED)
        to_user = coordinates.jacobian(theta)
    cov, unidentified = _covariance(parts, coordinates, theta, to_user)

    on_bound, binding = _on_bounds(coordinates, theta)
    outcome = Outcome(
        nobs=problem.nobs,
        converged=not failure,
        message=failure or success,
        iterations=solution.iterations,
        remaining=solution.remaining,
        trimmed_counts=trimmed_counts,
        unidentified=unidentified,
        on_bound=on_bound,
        binding=binding,
        notes=tuple(notes),
    )
    return Fit(params, cov, method, filter_start, options, outcome, trimmed)


def sandwich_of(
    equations: Equations, coordinates: Coordinates, theta: Array, as_in_paper: bool = False
) -> Sandwich:
    """The sandwich of a fit's own equations, with the error in any variance target."""
    parts = uncorrected(equations, theta) if as_in_paper else sandwich(equations, theta)
    return coordinates.with_target_error(
        parts, theta, equations.filter, lambda: influences(equations, theta)
    )


def _target_notes(problem: Problem, coordinates: Coordinates) -> Iterator[str]:
    if not problem.constraints.variance_targeting:
        return
    target = coordinates.target or VarianceTarget.of(problem, coordinates.unit)
    pulled_in = "" if target.largest == np.inf else ", with its wildest returns pulled in"
    if problem.process.news is None:
        effect = "The standard errors allow for its being estimated."
    else:
        effect = (
            "It does so through the news that forecasts expect, and leaves the estimates alone."
        )
    yield (
        f"Variance targeting ties the long-run variance to the sample's{pulled_in}: "
        f"{target.variance * coordinates.unit**2:.4g}. {effect}"
    )


def _remarks(method: Method, equations: Equations, terms: Terms, scale: float) -> Iterator[str]:
    """What the summary should say about the estimator."""
    criterion = equations.criterion
    density = method.density
    vol = equations.filter.process.vol
    if method.is_likelihood and not density.bounded_scores and tail_index(terms.z).estimate <= 4:
        yield (
            "With a tail index under 4, these standard errors are too small. QMTTL is made for "
            "this case."
        )
    if method.has_own_scale and isinstance(density, Laplace | LogDeviation | PowerLaw):
        yield (
            f"The level is set by {density.condition}, so h is not the variance: that is "
            f"{scale**2:.3g} times h. level='tail' puts the fit on the variance's scale."
        )
    if not vol.scales_freely:
        if method.is_rival:
            yield f"{vol.name} has no free scale, so level={method.level_rule!r} is used."
        spread = unit_variance_scale(terms.z) ** 2
        if abs(spread - 1) > _LEVEL_MISFIT:
            yield (
                f"The standardised residuals have a variance of {spread:.3g}, and {vol.name} has "
                "no parameter to make it 1. Forecasts and parametric risk figures take it as 1."
            )
    if method.choice:
        yield method.choice
    if method.penalty is not None:
        yield _penalty_note(method.penalty)
    if method.choose_trimming:
        yield f"The trimming was chosen from the data: k2 = {criterion.fractiles.k2}."
    if method.level_rule == "trimmed":
        yield "level='trimmed' shifts omega and alpha: up on thin tails, far down on heavy ones."
    if criterion.widening > 1:
        yield (
            f"The threshold c was widened {criterion.widening:.2f} times, since the "
            f"{method.transform} weights left the equations nearly flat."
        )
    if equations.instruments is not None:
        count = len(equations.instruments.values)
        yield f"Two-step GMM with {count} instrument(s); jtest() tests them."
    if terms.response == terms.least_response:
        yield (
            "The equations barely respond to the variance (J is near 0), so the standard errors "
            "are too small."
        )
    if vol.callbacks():
        yield "The recursion could not be compiled; it ran as Python, with numerical derivatives."


def _penalty_note(penalty: Penalty) -> str:
    returns = (
        "daily returns" if penalty.days == 1 else f"returns over {penalty.days:g} trading days"
    )
    if penalty.weight > 1:
        return (
            f"The data could not determine the dynamics, so these are those usual for {returns}. "
            "Only the mean, the level and the tails come from the data."
        )
    return (
        f"A penalty pulls the dynamics towards those usual for {returns}, and fades as the sample "
        "grows. The standard errors allow for it; the log-likelihood leaves it out."
    )


def idle_parameters(coordinates: Coordinates, theta: Array) -> list[int]:
    """Free parameters that have no effect of their own, such as beta when alpha is zero."""
    process = coordinates.process
    fixed = coordinates.constraints.fixed
    _, own, loadings = process.split(theta.tolist())
    if any(loadings):
        return []
    idle = [
        process.k_mean + i for i in process.vol.unidentified(own) if process.k_mean + i not in fixed
    ]
    return [] if idle == [process.k_mean] else idle


def held_rows(coordinates: Coordinates, theta: Array, to_user: Array) -> Array:
    """Gradients of what is not estimated. `to_user` is d params / d coordinates."""
    return _held_rows(coordinates, theta, to_user, idle_parameters(coordinates, theta))


def _held_rows(coordinates: Coordinates, theta: Array, to_user: Array, idle: list[int]) -> Array:
    # omega stays free: holding the betas identifies it, and the other errors should allow for it.
    idle = [i for i in idle if i != coordinates.process.k_mean]
    rows = identity_of(theta.size)[idle or slice(0)]
    if coordinates.target is None and coordinates.constraints.restriction is None:
        return rows
    return np.vstack([coordinates.equality_rows(theta, to_user), rows])


def _covariance(
    parts: Sandwich, coordinates: Coordinates, theta: Array, to_user: Array
) -> tuple[Array, tuple[int, ...]]:
    """The covariance in the user's parameters, and which of them are unidentified."""
    if not parts.is_finite:
        return np.full_like(parts.bread, np.nan), ()
    idle = idle_parameters(coordinates, theta)
    held = _held_rows(coordinates, theta, to_user, idle)
    inverse, singular = restricted_inverse(parts.bread, held)
    lost = sorted({*idle, *singular.nonzero()[0].tolist()})
    cov = to_user.dot(parts.covariance(inverse, held)).dot(to_user.T)
    for position in (*lost, *coordinates.constraints.fixed):
        cov[position] = cov[:, position] = 0.0
    return (cov + cov.T) / 2, tuple(lost)


def _snapped(coordinates: Coordinates, theta: Array) -> Array:
    """`theta` with a zero bound met exactly, not to rounding."""
    tiny = 1e-13 * min(1.0, coordinates.typical_variance)
    pairs = zip(theta.tolist(), coordinates.bounds[0].tolist())
    return np.array([0.0 if low == 0 and value < tiny else value for value, low in pairs])


def _on_bounds(coordinates: Coordinates, theta: Array) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """Free parameters at a bound, and the other constraints that bind."""
    lower, upper = coordinates.bounds
    fixed = coordinates.constraints.fixed
    reach = _TOUCHING
    if not coordinates.process.vol.knows_units:
        reach *= min(1.0, coordinates.typical_variance)
    places = enumerate(zip(theta.tolist(), lower.tolist(), upper.tolist()))
    touching = [i for i, (value, low, high) in places if min(value - low, high - value) <= reach]
    binding = tuple(
        name for name, slack in coordinates.conditions(theta).items() if slack <= _TOUCHING
    )
    return tuple(i for i in touching if i not in fixed), binding


def _unsolved(solution: Solution, concerns: Mapping[str, str]) -> str:
    if "prices" in concerns:
        return "The data look like prices, for which the model has no meaningful solution."
    if solution.converged:
        return ""
    return (
        f"After {solution.iterations} iterations the equations were {solution.remaining:.2g} "
        "standard errors from zero. Try a higher maxiter, cap=5 or a simpler model."
    )


def collapse(run: Filter, scale: float, stale: bool) -> str:
    """What to say if the variance of a finished run has fallen to nothing, or else "".

    A wild standardised residual shows that only if the variance is to blame, and not the return.
    """
    wild = mean_square(run.z) > _WILD_MEAN_SQUARE * scale**2
    if not (wild or stale):
        return ""
    squared_shocks = (run.z / scale) ** 2
    squares = run.resid**2
    variance = run.variance * scale**2
    # The variance of a normal with the same upper decile, which neither ticks nor a peg decide.
    usual = max(np.quantile(squares, 0.9) / 2.7, robust_scale(run.resid, run.data.y) ** 2)
    with_a_floor = squares / np.maximum(variance, _LOW_VARIANCE * usual)
    variance_is_to_blame = wild and squared_shocks.mean() > _WILD_MEAN_SQUARE * with_a_floor.mean()
    if stale:
        # A few wild days are gaps in the prices; many are the trading days of a stale series.
        gaps = suspect_positions(run.z)
        if gaps.size <= 0.01 * np.count_nonzero(run.data.y):
            squared_shocks = np.delete(squared_shocks, gaps)
        still_wild = squared_shocks.mean() > _WILD_MEAN_SQUARE
        if variance_is_to_blame or still_wild or variance.min() < _COLLAPSED_VARIANCE * usual:
            return "The variance collapses on the stale returns."
    if not variance_is_to_blame:
        return ""
    return (
        "The variance collapses in a stretch of tiny returns, such as a peg, and is far too small "
        "when it ends. Fit the periods before and after apart."
    )


def _explosion(problem: Problem, coordinates: Coordinates, params: Array) -> str:
    """What to say if a doubtful sample has given a wildly explosive fit, or else ""."""
    process = coordinates.process
    if news_sets_level(process):
        return ""
    shape = tuple(params[process.k_params :])
    shocks = CappedShocks(problem.distribution, shape, process.cap, coordinates.shock_scale)
    persistence = process.persistence(params, shocks, problem.spread**2)
    if not persistence > _WILD_PERSISTENCE:
        return ""
    return (
        f"The solution is explosive (persistence {persistence:.2f}), which this sample cannot "
        "support."
    )


def _trimmed_terms(terms: Terms) -> tuple[Array, tuple[int, int, int]]:
    """Positions of the trimmed terms, and how many are small, large or after a large residual."""
    if terms.kept is None:
        return np.empty(0, dtype=np.intp), (0, 0, 0)
    dropped = (~terms.kept).nonzero()[0]
    criterion = terms.criterion
    small, large = criterion.fractiles[:2] if criterion.trims else (0, 0)
    if criterion.widening > 1:
        large = int(np.count_nonzero(terms.ranking.x >= terms.upper))
    return dropped, (small, large, dropped.size - small - large)
