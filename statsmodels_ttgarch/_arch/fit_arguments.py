"""The arguments of arch's `fit`, and the fit that they ask for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._filtering.filter import Backcast
from .._fitting.assessment import concluded
from .._fitting.filtered import Filtered
from .._fitting.fit_options import FitOptions, cov_types
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._fitting.resampling import fitted
from .._input.messages import warn
from .._input.options import WrongType, choose, number_between
from .._solver.search import solve
from .._typing import Array
from . import arguments
from .alerts import StartingValueWarning, alert

# In standard errors. A tolerance meant for arch's optimiser is brought into the range of ours.
_USUAL_TOLERANCE = 1e-6
_TOLERANCES = (1e-9, 1e-2)


def optimiser_settings(options: Any, tol: Any, disp: Any) -> tuple[Any, float, Any]:
    """maxiter, the tolerance in standard errors, and disp. Those in `options` come first."""
    if not (options is None or isinstance(options, Mapping)):
        raise WrongType(f"options must be a mapping, such as {{'maxiter': 100}}, not {options!r}.")
    settings = dict(options or {})
    tol = settings.pop("ftol", tol)
    disp = settings.pop("disp", disp)
    maxiter = settings.pop("maxiter", 500)
    if settings:
        warn(
            f"The options {list(settings)} belong to arch's optimiser, and are ignored.",
            UserWarning,
        )
    if isinstance(maxiter, float) and maxiter.is_integer():
        maxiter = int(maxiter)
    if tol is None:
        return maxiter, _USUAL_TOLERANCE, disp
    tol = number_between("tol", tol, -1e-300)  # zero is allowed
    return maxiter, float(np.clip(tol, *_TOLERANCES)), disp


def covariance_kind(cov_type: Any, method: Method) -> str:
    """The spelling that is used, in lower case."""
    kinds = cov_types(method)
    kind = choose("cov_type", cov_type, {"classic": "", **kinds})
    if kind in kinds:
        return kind
    warn("The classic covariance is for estimator='qml'. The robust one is used.", UserWarning)
    return "robust"


def read_options(
    problem: Problem,
    method: Method,
    backcast: Any,
    cov_type: str,
    maxiter: Any = 0,
    tol: float = _USUAL_TOLERANCE,
) -> FitOptions:
    """`FitOptions.read`, where a model with several backcasts may be given each of them."""
    several: Backcast | None = None
    if np.ndim(backcast):
        values = arguments.vector("backcast", backcast)
        if values.size > 1 and values.size == problem.process.k_backcasts:
            several = values
            values = values.min(keepdims=True)  # if that one is valid, they all are
        backcast = arguments.vector("backcast", values, 1)[0]
    options = FitOptions.read(problem.process, method, backcast, cov_type, None, maxiter, tol)
    return options if several is None else replace(options, backcast=several)


def unfitted(problem: Problem, method: Method, options: FitOptions) -> Filtered:
    """`Filtered.unfitted` with the backcast of the options."""
    blank = Filtered.unfitted(problem, method)
    filter_start = replace(blank.fit.filter_start, backcast=options.backcast)
    return replace(blank, fit=replace(blank.fit, filter_start=filter_start))


def standing_at(problem: Problem, method: Method, options: FitOptions, params: Array) -> Filtered:
    """The fit, with its covariance, of a search that stops where it starts."""
    given = unfitted(problem, method, options).given(params)
    equations, coordinates = given.equations()
    with np.errstate(all="ignore"):
        solution = solve(
            equations, coordinates.region(), coordinates.from_user(params), 0, options.tol
        )
        fit = concluded(
            problem, given.tuned_method, options, given.fit.filter_start, coordinates, equations,
            solution, problem.concerns,
        )  # fmt: skip
    return Filtered(problem, replace(fit, params=params))


def usable_start(problem: Problem, method: Method, start: Array, allowed: bool) -> Array | None:
    """`start`, or None with a warning if it is not `allowed` or gives no variances."""
    reason = "They are outside the model's bounds or constraints."
    try:
        if allowed:
            Filtered.unfitted(problem, replace(method, level_rule="tail")).given(start)
            return start
    except ValueError as error:
        reason = str(error)
    alert(f"The starting values are not used. {reason}", StartingValueWarning)
    return None


def searched(
    problem: Problem, method: Method, options: FitOptions, start: Array | None
) -> Filtered:
    """The fit from `start`. With no iterations allowed it is `start` itself, as in arch."""
    if start is not None and not options.maxiter:
        return standing_at(problem, method, options, start)
    return fitted(problem, method, options, start)
