"""Choosing among models."""

import itertools
import math
from collections.abc import Hashable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._estimators.base import ModelTemplate, announce
from .._estimators.spec import EstimatorSpec, reason
from .._fitting.estimate import estimate
from .._fitting.filtered import Filtered
from .._fitting.fit_options import FitOptions
from .._fitting.method import Method
from .._fitting.problem import Problem
from .._fitting.resampling import fitted
from .._inference.robust_criterion import bounded_bic, without_errors
from .._input.messages import collecting, warn
from .._input.options import whole_number
from .._limits import require_few_candidates
from .._processes.variance import ARCH, GARCH, VarianceModel, read_variance
from .._processes.variance.base import LaggedModel
from .._results.results import GARCHResults
from .._risk.caveats import why_unusable
from .._running import run_all
from .._values import Value


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Value):
    """Models in order of merit.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each model, best first: its "vol", "dist" and "mean", the number of
        "parameters", "robust_bic", how far that is "behind" the best, whether it "converged" and
        the "reason" if not. A lead of under 2 is a tie.
    best : GARCHResults
        The first of them, fitted to the data as given.
    """

    table: pd.DataFrame
    best: GARCHResults

    def __repr__(self) -> str:
        shown = self.table
        if shown["converged"].all():
            shown = shown.drop(columns=["converged", "reason"])
        return shown.to_string(float_format="{:.1f}".format)


class _Candidate(NamedTuple):
    spec: EstimatorSpec
    template: ModelTemplate
    problem: Problem
    method: Method


def _several(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list | tuple | range | np.ndarray):
        return [value]
    if len(value) == 0:
        raise ValueError(f"{name} is empty. Give one or more to choose from.")
    require_few_candidates(len(value))
    return list(value)


def _takes_orders(vol: Any) -> bool:
    return isinstance(vol, str) and isinstance(read_variance(vol), LaggedModel)


def _count_candidates(vols: list[Any], orders: dict[str, list[int]], dist: Any, mean: Any) -> int:
    """An upper bound, found without building any model."""
    combinations = math.prod(len(values) for values in orders.values())
    variances = sum(combinations if _takes_orders(vol) else 1 for vol in vols)
    return variances * len(_several("dist", dist)) * len(_several("mean", mean))


def _with_orders(vol: Any, orders: dict[str, list[int]]) -> Iterator[VarianceModel]:
    """A named model at each combination of the orders that it has; an object as it is."""
    model = read_variance(vol)
    if not (orders and isinstance(vol, str) and isinstance(model, LaggedModel)):
        yield model
        return
    for values in itertools.product(*orders.values()):
        chosen = dict(zip(orders, values))
        if isinstance(model, ARCH):
            yield ARCH(chosen.get("p", 1))
            continue
        if model.asymmetry_needs_alpha and chosen.get("o", model.o) > chosen.get("p", model.p):
            continue
        kind = GARCH if isinstance(model, GARCH) else type(model)  # GJR and TARCH fix a field
        yield kind(**asdict(model) | chosen)


class _Score(NamedTuple):
    """A model's criterion, and the `reason` if its fit cannot be used."""

    robust_bic: float
    reason: str


def _scored(first: int, job: tuple[Problem, Method, FitOptions]) -> _Score:
    """Fit a model, and score it from observation `first` on."""
    whole, method, options = job
    problem, left_out = without_errors(whole)
    try:
        filtered = Filtered(problem, estimate(problem, method, options))
    except ValueError as error:
        return _Score(np.nan, reason(error))
    why = why_unusable(filtered)
    return _Score(bounded_bic(filtered, left_out, first), why)


def select(
    endog: Any,
    *,
    vol: Any = ("garch", "gjr", "tarch", "nagarch", "component"),
    dist: Any = ("normal", "t", "skewt"),
    mean: Any = "constant",
    p: Any = None,
    o: Any = None,
    q: Any = None,
    estimator: Any = "qmttl",
    cap: float | None = 5.0,
    n_jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Selection:
    """Rank variance models, orders, distributions and means by `GARCHResults.robust_bic`.

    Every combination is fitted, and all are scored on the same periods. For forecasts alone,
    `auto` usually does better than the model that fits best.

    Parameters
    ----------
    endog : array_like or Prices
        Returns or prices.
    vol, dist, mean : option or list of options
        As for `QMTTL`.
    p, o, q : int or list of int, optional
        Orders to try for each variance model that is given by name and has orders.
    estimator : str or class
        As for `fit_many`.
    cap : float or None
        As for `QMTTL`, but on by default, so that `best` withstands bad ticks too.
    n_jobs, progress, **options
        As for `fit_many`. `penalty` applies to the models that have one.

    Returns
    -------
    Selection
        The ranked `table`, and the `best` fit.
    """
    orders = {
        name: [whole_number(name, order) for order in _several(name, value)]
        for name, value in zip("poq", (p, o, q))
        if value is not None
    }
    named = _several("vol", vol)
    if orders and not any(map(_takes_orders, named)):
        raise ValueError(
            "p, o and q apply to names such as vol='garch', and vol has none of those."
        )
    require_few_candidates(_count_candidates(named, orders, dist, mean))
    models = [model for each in named for model in _with_orders(each, orders)]
    laws = _several("dist", dist)
    means = _several("mean", mean)
    with collecting() as said:  # each candidate reads the data, and would repeat its warnings
        candidates = _candidates(endog, estimator, models, laws, means, options | {"cap": cap})
    for message in dict.fromkeys(said):
        warn(message)
    if not candidates:
        raise ValueError("No model has these orders: o may not be above p.")
    return _ranked(candidates, n_jobs, progress)


def _candidates(
    endog: Any,
    estimator: Any,
    models: list[VarianceModel],
    laws: list[Any],
    means: list[Any],
    options: dict[str, Any],
) -> list[_Candidate]:
    """Each distinct combination, ready to fit."""
    some_have_a_penalty = any(map(_has_a_penalty, models))
    distinct: dict[Hashable, _Candidate] = {}
    for model, law, mean in itertools.product(models, laws, means):
        own = options | {"vol": model, "dist": law, "mean": mean}
        if some_have_a_penalty and not _has_a_penalty(model):
            own.pop("penalty", None)
        spec = EstimatorSpec.read(estimator, own)
        candidate = _Candidate(spec, *spec.prepare(endog))
        problem = candidate.problem
        key = (repr(problem.process.mean), _identity(model), problem.distribution)
        distinct.setdefault(key, candidate)
    return list(distinct.values())


def _has_a_penalty(model: VarianceModel) -> bool:
    return len(model.departures(model.starts()[0], 1.0, 1.0)) > 0


def _identity(model: VarianceModel) -> Hashable:
    """GJR with o=0 is GARCH, and should be listed once."""
    return model.name if isinstance(model, GARCH) else model


def _ranked(candidates: list[_Candidate], n_jobs: int | None, progress: bool) -> Selection:
    problems = [candidate.problem for candidate in candidates]
    first = max(problem.process.mean.max_lag for problem in problems)
    jobs = [(c.problem.bare(), c.method, c.spec.options) for c in candidates]
    scores = run_all(partial(_scored, first), jobs, n_jobs, progress, "select")
    reasons = [score.reason for score in scores]
    table = pd.DataFrame(
        {
            "vol": [problem.process.vol.name for problem in problems],
            "dist": [problem.distribution.key for problem in problems],
            "mean": [p.process.mean.describe(p.process.k_exog) for p in problems],
            "parameters": [len(problem.names) for problem in problems],
            "robust_bic": [score.robust_bic for score in scores],
            "behind": np.nan,
            "converged": [not why for why in reasons],
            "reason": reasons,
        }
    ).sort_values(["converged", "robust_bic"], ascending=[False, True], kind="stable")
    failed = [why for why in reasons if why]
    if failed:
        if len(failed) == len(reasons):
            raise ValueError(f"No model could be fitted. The first: {failed[0]}")
        warn(
            f"{len(failed)} of {len(reasons)} models failed, and are ranked last; see .table. The "
            f"first: {failed[0]}",
            ConvergenceWarning,
        )
    table["behind"] = table["robust_bic"] - table["robust_bic"].iloc[0]
    best = candidates[table.index[0]]
    filtered = fitted(best.problem, best.method, best.spec.options, None, best.spec.cov_kwds)
    announce(filtered, False)
    ranks = pd.RangeIndex(1, len(table) + 1, name="rank")
    return Selection(table.set_axis(ranks), GARCHResults(best.template, filtered))
