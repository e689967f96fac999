"""Results as plain, versioned state.

Pickles name the two `restore` functions of this module and nothing else of ours, so they never
move. A change to the state raises `FORMAT` and adds a step to `_MIGRATIONS`.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from .._criteria.trimming import Fractiles
from .._fitting.equations import Weights
from .._fitting.estimate import Tuning
from .._input.formula import Formula
from .._input.sample import Regressors, Sample
from .._processes import variance
from .._processes.mean import Mean
from .._results.record import Record
from .._results.results import GARCHResults
from .plain import decode, encode

FORMAT = 1
# From each older format to the next.
_MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
_OURS = "statsmodels_ttgarch."
_MODEL_FIELDS = ("intercept", "budget", "backcast", "start_mean", "shock_scale", "backcast_factor")


def results_state(results: GARCHResults) -> dict[str, Any]:
    """Everything that the results are rebuilt from."""
    model = results.model
    process, tuned, formula = model._process, vars(model).get("_tuned"), model._formula
    estimator = next(cls for cls in type(model).__mro__ if cls.__module__.startswith(_OURS))
    state = {
        "format": FORMAT,
        "estimator": estimator.__name__,
        "arguments": model._arguments(),
        "mean": dataclasses.asdict(process.mean),
        "vol": _variance_state(process.vol),
        "dist": model._distribution.key,
        "cap": process.cap,
        "stationary": model._stationary,
        "missing": model._missing,
        "names": model.param_names,
        **{key: getattr(model, f"_{key}") for key in _MODEL_FIELDS},
        "sample": sample_state(model._sample),
        "formula": formula and (formula.text, formula.variance, formula.frame, formula.fitted_on),
        "tuned": tuned
        and (tuned.fractiles, tuned.widening, tuned.weights, tuned.instrument_variances),
        "record": vars(results._record),
        "dropped": results._dropped,
        "fit_shocks": results._fit_shocks,
        "use_t": results.use_t,
    }
    return encode(state)


def restore_results(state: dict[str, Any]) -> GARCHResults:
    """Rebuild results from `results_state`, of this format or an older one."""
    from .._estimators import read_estimator

    state = decode(_current(state))
    model = read_estimator(state["estimator"])(
        restore_sample(state["sample"]),
        mean=Mean(**state["mean"]),
        vol=_restore_variance(*state["vol"]),
        **{key: state[key] for key in ("dist", "cap", "stationary", "missing")},
        **state["arguments"],
    )
    for key in _MODEL_FIELDS:
        setattr(model, f"_{key}", state[key])
    model.param_names = state["names"]
    model._formula = state["formula"] and Formula(*state["formula"])
    if state["tuned"] is not None:
        fractiles, widening, weights, variances = state["tuned"]
        model._tuned = Tuning(Fractiles(*fractiles), widening, Weights(*weights), variances)
    results = GARCHResults(model, Record(**state["record"]), state["dropped"], state["fit_shocks"])
    results.use_t = state["use_t"]
    return results


def restore_arch_results(state: dict[str, Any]) -> Any:
    """Rebuild arch-style results, whose state is that of our own with an "arch" entry."""
    from .._arch.models import restore

    return restore(restore_results(state), decode(_current(state)["arch"]))


def _current(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] > FORMAT:
        raise ValueError(
            f"These results were saved in format {state['format']}, and this version reads up to "
            f"{FORMAT}. Upgrade statsmodels_ttgarch."
        )
    while state["format"] < FORMAT:
        state = _MIGRATIONS[state["format"]](state)
    return state


def sample_state(sample: Sample) -> dict[str, Any]:
    return {
        "y": sample.y,
        "rows": None if sample.y.size == sample.length else sample.rows,
        "length": sample.length,
        "index": sample.given_index,
        "name": sample.name,
        "regressors": {
            role: (block.values, block.names) for role, block in sample.regressors.items()
        },
    }


def restore_sample(saved: dict[str, Any]) -> Sample:
    rows = np.arange(saved["length"]) if saved["rows"] is None else saved["rows"]
    blocks = {role: Regressors(*block) for role, block in saved["regressors"].items()}
    return Sample(
        saved["y"], rows, saved["length"], saved["index"], saved["name"], blocks, unchecked=True
    )


def _variance_state(vol: Any) -> tuple[str, Any]:
    if type(vol) is variance.CustomVariance:
        return "custom", vol.state()
    if not type(vol).__module__.startswith(_OURS):
        return "foreign", vol
    family = "GARCH" if isinstance(vol, variance.GARCH) else type(vol).__name__
    return family, dataclasses.asdict(vol)


def _restore_variance(family: str, fields: Any) -> Any:
    if family == "custom":
        return variance.CustomVariance.from_state(fields)
    return fields if family == "foreign" else getattr(variance, family)(**fields)
