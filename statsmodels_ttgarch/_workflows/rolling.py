"""Refitting through time, to forecast out of sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._estimators.recipe import Recipe
from .._input.dates import next_label
from .._input.future import future_regressors
from .._input.messages import warn
from .._input.options import choose, flag, whole_number
from .._input.sample import Regressors, Sample
from .._input.screening import SHORT_SAMPLE, require_enough
from .._results.caveats import TOLERATED_EFFECT, drops_suspects
from .._results.risk import read_level
from .._results.shock_laws import METHODS
from .._running import run_all
from .backtest import Backtest, replacement_note, risk_column, suspects_note
from .refits import Plan

# Warm starts run in chains of a fixed length, so that no result depends on the workers.
_CHAIN = 10


def _with_placeholder(sample: Sample, upcoming: dict[str, Any]) -> tuple[Sample, bool]:
    """Add a period, whose return no forecast uses, and say whether its regressors are known."""
    blocks, known = {}, True
    for role, given in upcoming.items():
        block = sample.columns(role)
        if given is None:
            row, known = block.values[:, -1:], known and not block.names
        else:
            table = (
                given.to_frame().T
                if isinstance(given, pd.Series) and len(block.names) > 1
                else given
            )
            table = (
                table
                if isinstance(table, dict | pd.DataFrame)
                else np.reshape(np.asarray(table), (1, -1))
            )
            row = future_regressors(
                table, block.names, f"next_{role}", 1, np.zeros(1, dtype=int), 1
            )[:, 0]
        if block.names:
            blocks[role] = Regressors(np.hstack([block.values, row]), block.names)
    if "instruments" in sample.regressors:
        block = sample.regressors["instruments"]
        blocks["instruments"] = Regressors(np.pad(block.values, ((0, 0), (0, 1))), block.names)
    return replace(Sample.of(np.append(sample.y, 0.0)), regressors=blocks), known


def rolling_forecast(
    endog: Any,
    window: int = 1000,
    refit_every: int = 20,
    *,
    expanding: bool = False,
    estimator: Any = "qmttl",
    levels: float | Sequence[float] = (0.01, 0.05),
    method: str = "empirical",
    suspects: str | None = None,
    warm_start: bool = True,
    next_exog: Any = None,
    next_exog_vol: Any = None,
    n_jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> Backtest:
    """Forecast each period from the ones before it, refitting as time passes.

    After a failed refit the last good parameters carry on. An implausible volatility is replaced
    by a plainer model's. `Backtest.status` counts both, and a warning says so.

    Parameters
    ----------
    endog : array_like
        Returns.
    window : int
        Observations in each fit; with `expanding`, in the first.
    refit_every : int
        Periods between fits. In between, new returns are filtered with the last estimates.
    expanding : bool
        Keep the start of the sample, so that the window grows.
    estimator : str or class
        As for `fit_many`.
    levels : float or sequence of float
        Tail probabilities for value at risk and expected shortfall.
    method : {"empirical", "parametric", "tail"}
        As for `GARCHResults.value_at_risk`, from each window's own residuals.
    suspects : {"keep", "drop"}, optional
        Whether likely errors in the data stay among those residuals. By default they do only
        without a cap.
    warm_start : bool
        Start a fit from the one before.
    next_exog, next_exog_vol : array_like, optional
        The regressors of the period after the sample. Without them its row is NaN.
    n_jobs, progress, **options
        As for `fit_many`.

    Returns
    -------
    Backtest
    """
    if isinstance(options.get("level"), float):
        raise ValueError(
            "level is the estimator's level rule. For the value at risk, write levels=."
        )
    recipe = Recipe.read(estimator, options)
    (_, problem, fit_method), window = recipe.prepare(endog), whole_number("window", window, 1)
    sample, every = problem.sample, whole_number("refit_every", refit_every, 1)
    method, expanding = choose("method", method, METHODS), flag("expanding", expanding)
    tails = tuple(read_level(level) for level in np.atleast_1d(levels).tolist())
    if window > sample.y.size:
        raise ValueError(
            f"window={window} is longer than the {sample.y.size} observations. Shorten it."
        )
    usable = window - problem.process.mean.max_lag
    require_enough(usable, len(problem.names))
    if method == "empirical" and min(tails) * usable < 1:
        raise ValueError(
            f"A level of {min(tails):g} lies beyond a window of {window}. Use method='tail'."
        )
    if window < SHORT_SAMPLE:
        warn(
            f"The window is short: GARCH estimates are unreliable below about {SHORT_SAMPLE} "
            "observations."
        )

    extended, next_known = _with_placeholder(sample, {"exog": next_exog, "exog_vol": next_exog_vol})
    whole, warm = problem.bare().on(extended), flag("warm_start", warm_start)
    whole.require_filterable()
    dropped = drops_suspects(problem.process.cap, suspects)
    design = window, every, expanding, warm, tails, method, suspects
    plan = Plan(whole, fit_method, recipe.options, *design)
    origins = range(window, sample.y.size + 1, every)
    chains = [origins[i : i + _CHAIN] for i in range(0, len(origins), _CHAIN)]
    refits = [
        refit
        for chain in run_all(plan.chain, chains, n_jobs, progress, "rolling_forecast")
        for refit in chain
    ]

    columns = [
        "mean",
        "volatility",
        *(risk_column(m, level) for level in tails for m in ("VaR", "ES")),
    ]
    values, last_good = np.full((sample.y.size + 1 - window, len(columns)), np.nan), None
    blocks = []
    for origin, refit in zip(origins, refits):
        last_good = last_good if refit.reason else refit.fit
        block = plan.with_old_parameters(last_good, origin) if refit.reason else refit.block
        blocks.append(block)
        if block is not None:
            values[origin - window : origin - window + every] = block.values
    if not next_known:
        values[-1] = np.nan
    index = sample.index[window:].append(
        pd.Index([next_label(sample.index)], name=sample.index.name)
    )
    forecasts = pd.DataFrame(values, index, columns)
    forecasts.insert(0, "return", np.append(sample.y[window:], np.nan))

    blank, dates = np.full(len(problem.names), np.nan), index[::every]
    params = pd.DataFrame(
        [blank if r.fit is None else r.fit.params for r in refits], dates, list(problem.names)
    )
    status = pd.DataFrame(
        {"converged": [not r.reason for r in refits], "reason": [r.reason for r in refits]}, dates
    )
    status["replaced"] = [block.replaced if block else 0 for block in blocks]
    if failures := [r.reason for r in refits if r.reason]:
        if len(failures) == len(refits):
            raise ValueError(f"Every refit failed. The first: {failures[0]}")
        warn(
            f"{len(failures)} of {len(refits)} refits failed; see .status. The first: "
            f"{failures[0]}",
            ConvergenceWarning,
        )
    description = {
        "Dep. Variable:": sample.name,
        "Estimator:": f"{fit_method.label}, {problem.distribution.key}",
        "Vol Model:": problem.process.vol.name,
        "Window:": f"{'expanding from' if expanding else 'moving'} {window}",
        "Refit Every:": str(every),
        "Risk Method:": method,
    }
    at = np.unique(np.concatenate([block.suspects for block in blocks if block]))
    at = at[at < sample.y.size]
    found = pd.Series(sample.y[at], sample.index[at], name="suspects")
    backtest = Backtest(forecasts, params, status, tails, description, found, dropped)
    if replaced := replacement_note(backtest):
        warn(replaced, ConvergenceWarning)
    if (effect := max(block.effect for block in blocks if block)) > TOLERATED_EFFECT:
        warn(
            f"{suspects_note(backtest)} They change the figures by up to {effect - 1:+.0%}: "
            "correct them, or pass cap=5. If they are real, pass suspects='keep'."
        )
    elif dropped and suspects is None and at.size:
        warn(
            f"{suspects_note(backtest)} If they are real, pass suspects='keep'; 'drop' silences "
            "this."
        )
    return backtest
