"""What the first release pickled: fits as plain state, and everything else by its attributes."""

import dataclasses
from collections import namedtuple
from typing import Any

import numpy as np

from .._arch import distributions
from .._arch.results import ARCHModelFixedResult, ARCHModelResult
from .._batch.many import Fits
from .._criteria.trimming import Fractiles
from .._equations.equations import Weights
from .._estimators import MNWM, QML
from .._estimators.base import Estimator, ModelTemplate, parts
from .._fitting.filtered import Filtered
from .._fitting.fit import FilterStart, Fit, Outcome
from .._fitting.fit_options import FitOptions
from .._fitting.method import Method, Tuning
from .._fitting.problem import Constraints, Problem
from .._input.formula import Formula
from .._input.reader import Reader
from .._input.sample import Regressors, Sample
from .._processes.distributions import read_distribution
from .._processes.mean import Mean
from .._processes.process import Process
from .._results.results import GARCHResults, filtered_of
from .._values import assembled, lasting, upgraded
from .format_2 import RECORD_NAMES
from .plain import decode
from .schema import BY_NAME

_MODEL_STATE = (
    "sample process distribution stationary missing formula intercept budget backcast start_mean "
    "shock_scale backcast_factor tuned had_instruments"
)
_MODEL_CACHES = "user_data start_residuals scale concerns label condition density"


def _class(key: str) -> Any:
    return BY_NAME[RECORD_NAMES[key]].cls


def _values(
    cls: type[Estimator], attributes: dict[str, Any], old: dict[str, Any]
) -> tuple[ModelTemplate, Problem, Method, FilterStart]:
    """From a model's own attributes, and its `old` private ones without their underscore."""
    sample = old["sample"]
    process = old["process"]
    scale = old.get("shock_scale", 1.0)
    tuning = old.get("tuned")
    if process.cap is not None:  # it was in units of sqrt(h), not in standard deviations
        process = dataclasses.replace(process, cap=process.cap / scale)
    if issubclass(cls, MNWM):
        second_step = tuning is not None and tuning.instrument_variances is not None
        had = second_step or old.get("had_instruments") or "instruments" in sample.regressors
        attributes = attributes | {"_instrumented": bool(had)}
    problem = Problem(
        sample,
        process,
        old["distribution"],
        tuple(old["names"]),
        Constraints(old["stationary"], old.get("budget")),
        Reader(old["missing"], old.get("formula"), old.get("intercept")),
        robust=not issubclass(cls, QML),
    )
    template, _, method = parts(ModelTemplate(cls, attributes).on(problem))
    linear_mean = old.get("start_mean", problem.linear_mean)
    filter_start = FilterStart(
        linear_mean, old.get("backcast"), scale, old.get("backcast_factor", 1) ** -0.5
    )
    return template, problem, dataclasses.replace(method, tuning=tuning), filter_start


@upgraded.register
def _model(model: Estimator, attributes: dict[str, Any]) -> dict[str, Any]:
    own = dict(attributes)
    keys = f"{_MODEL_STATE} {_MODEL_CACHES}".split()
    old = {key: own.pop(f"_{key}") for key in keys if f"_{key}" in own}
    old["names"] = own.pop("param_names")
    own.pop("data", None)
    template, problem, method, filter_start = _values(type(model), own, old)
    if "backcast" not in old:
        return lasting(template.on(problem))
    # It was the model of a fit, whose estimates it did not hold.
    blank = Fit.given(np.full(len(problem.names), np.nan), method, filter_start, problem.nobs)
    return lasting(template(Filtered(problem, blank)))


def results(state: dict[str, Any]) -> GARCHResults:
    """From decoded state."""
    sample = _sample(state["sample"])
    record = state["record"]
    (family, vol) = state["vol"]
    if family == "custom":
        vol = _class("CustomVariance").from_state(vol)
    elif family != "foreign":
        vol = _class(family)(**vol)
    counts = (len(sample.columns(role).names) for role in ("exog", "exog_vol"))
    tuned = state["tuned"]
    formula = state["formula"]
    old = state | {
        "sample": sample,
        "process": Process(Mean(**state["mean"]), vol, next(counts), next(counts), state["cap"]),
        "distribution": read_distribution(state["dist"]),
        "formula": formula and Formula(*formula),
        "tuned": tuned and Tuning(Fractiles(*tuned[0]), tuned[1], Weights(*tuned[2]), tuned[3]),
    }
    template, problem, method, filter_start = _values(
        _class(state["estimator"]), state["arguments"], old
    )
    # After `append` the model held the starting state, and only the record knew the rule.
    options = FitOptions(
        **{"backcast": filter_start.backcast} | record["fit_options"], cov_type=record["cov_type"]
    )
    outcome = Outcome(**{key: record[key] for key in record if key in Outcome.__annotations__})
    before = None if filter_start.backcast == options.backcast else filter_start.backcast
    filter_start = dataclasses.replace(filter_start, backcast=options.backcast)
    fit = Fit(
        record["params"],
        record["cov"],
        method,
        filter_start,
        options,
        outcome,
        state["dropped"],
        state["use_t"],
    )
    problem = problem.under(record["restriction"])
    return GARCHResults(
        template, Filtered(problem, fit, before, state["fit_shocks"], earlier_quantiles=True)
    )


def arch_results(state: dict[str, Any]) -> ARCHModelFixedResult:
    """From decoded state, which is that of our own results with an "arch" entry."""
    own = results(state)
    arch = state["arch"]
    problem = filtered_of(own).problem
    sample = _sample(arch["sample"])
    attributes = arch["attributes"] | {
        "_y": sample.spread(sample.y, sample.name),
        "_x": sample.table("exog"),
        "_sample": sample,
        "_span": arch["span"],
        "_mean": problem.process.mean,
        "_volatility": problem.process.vol,
        "_distribution": distributions.by_name(problem.distribution),
        "_intercept": state["intercept"],
        "_estimator": _class(state["estimator"]),
        "_options": state["arguments"] | {key: state[key] for key in ("cap", "missing")},
        "_stationary": state["stationary"] or state["budget"] is not None,
    }
    key = f"arch.{arch['class']}"
    model = assembled(_class(key if key in RECORD_NAMES else "arch.ARCHModel"), attributes)
    parts = {"results": own, "model": model}
    if arch["cov_type"] is None:
        return assembled(ARCHModelFixedResult, parts)
    return assembled(ARCHModelResult, parts | {"cov_type": arch["cov_type"]})


def _sample(saved: dict[str, Any]) -> Sample:
    rows = np.arange(saved["length"]) if saved["rows"] is None else saved["rows"]
    blocks = {role: Regressors(*block) for role, block in saved["regressors"].items()}
    return Sample(saved["y"], rows, saved["length"], saved["index"], saved["name"], blocks)


@upgraded.register
def _panel_fits(fits: Fits, attributes: dict[str, Any]) -> dict[str, Any]:
    outcomes = attributes["_outcomes"].items()
    built = {name: results(decode(found.state)) for name, found in outcomes if found.state}
    return vars(Fits(built, {name: found.reason for name, found in outcomes if not found.state}))


# One series of a fit_many, as the first release held it.
OldOutcome = namedtuple("OldOutcome", "params bse converged nobs reason warnings state")
