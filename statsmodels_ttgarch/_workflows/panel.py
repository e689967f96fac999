"""One model fitted to many series."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._estimators.recipe import Recipe, reason
from .._fitting.filtered import Filtered
from .._fitting.problem import parameter_names
from .._fitting.suspects import listed
from .._input.messages import DataWarning, collecting, warn
from .._input.panels import split_panel
from .._limits import read_horizon
from .._results.caveats import UNSTABLE
from .._results.forecast_tables import step_names
from .._results.results import GARCHResults, filtered_of
from .._running import run_all
from .._values import Value, Versioned


class _Attempt(NamedTuple):
    results: GARCHResults | None
    reason: str
    warnings: str
    suspects: str = ""


def _fit_one(recipe: Recipe, series: Any) -> _Attempt:
    with collecting() as messages:
        try:
            blueprint, filtered = recipe.fit(series)
        except Exception as error:  # one bad series must cost the others nothing
            return _Attempt(None, reason(error), " ".join(messages))
    if filtered.fit.outcome.converged and not filtered.forgets:
        messages.append(UNSTABLE)
    said = " ".join(messages), ", ".join(filtered.suspects.named)
    # A market's worth of cached arrays is not worth keeping.
    lean = Filtered(replace(filtered.problem), filtered.fit)
    return _Attempt(GARCHResults(blueprint, lean), filtered.fit.reason, *said)


def _by_shared_names(results: GARCHResults | None, errors: bool) -> dict[str, float]:
    """Estimates or their standard errors, with lags named as if every series were called y."""
    if results is None:
        return {}
    problem, fit = filtered_of(results).problem, filtered_of(results).fit
    anonymous, intercept = replace(problem.sample, name="y"), problem.reader.intercept
    names = parameter_names(anonymous, problem.process, problem.distribution, intercept)
    return dict(zip(names, (fit.errors if errors else fit.params).tolist()))


@dataclass(frozen=True, eq=False, repr=False)
class Fits(Versioned, Mapping[Any, GARCHResults]):
    """The results of each series that has them. Asking for another gives its reason."""

    _results: dict[Any, GARCHResults]
    _reasons: dict[Any, str]

    def __getitem__(self, name: Any) -> GARCHResults:
        if name in self._reasons:
            raise KeyError(f"{name!r} has no fit: {self._reasons[name]}")
        return self._results[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)


class ManyResults(Value):
    """Fits to many series. Each table has a row for each series; ``results[name]`` is one fit.

    Attributes
    ----------
    params, bse : pandas.DataFrame
        Estimates and standard errors; NaN for a series that could not be fitted. Lags of the
        series itself are named "y[1]" and so on.
    status : pandas.DataFrame
        "converged", "nobs", the "reason" for a failure, any "warnings" about the data, and the
        "suspects": returns that look like errors, by date.
    fits : mapping
        The results of each series that has them.
    """

    def __init__(self, index: pd.Index, attempts: list[_Attempt]) -> None:
        self.params, self.bse = (
            pd.DataFrame([_by_shared_names(a.results, errors) for a in attempts], index)
            for errors in (False, True)
        )
        rows = [(not why, fit.nobs if fit else 0, why, *said) for fit, why, *said in attempts]
        columns = ["converged", "nobs", "reason", "warnings", "suspects"]
        self.status = pd.DataFrame(rows, index, columns)
        self.fits: Mapping[Any, GARCHResults] = Fits(
            {name: a.results for name, a in zip(index, attempts) if a.results},
            {name: a.reason for name, a in zip(index, attempts) if not a.results},
        )

    def __getitem__(self, name: Any) -> GARCHResults:
        return self.fits[name]

    def __repr__(self) -> str:
        return f"{self.converged.sum()} of {len(self.status)} series converged\n{self.params}"

    @property
    def converged(self) -> pd.Series:
        """Whether each series has a usable fit."""
        return self.status["converged"]

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The "mean", "variance" and "volatility" of the period after each series ends."""
        table = self.forecast().xs("h.1", axis=1, level=1)
        return table.assign(volatility=np.sqrt(table["variance"]))

    def forecast(self, horizon: int = 1, **options: Any) -> pd.DataFrame:
        """Forecast from the end of each series.

        Parameters
        ----------
        horizon : int
            The number of steps ahead.
        **options
            `method`, `simulations`, `seed`, `suspects`, `exog` and `exog_vol`, as for one fit's
            `forecast`.

        Returns
        -------
        pandas.DataFrame
            ``table["mean"]`` and ``table["variance"]`` have a column for each step. A series
            that did not converge has NaN.
        """
        steps = step_names(read_horizon(horizon))
        values = np.full((len(self.status), 2 * horizon), np.nan)
        warned: dict[Any, str] = {}
        for row, (name, converged) in enumerate(self.converged.items()):
            if converged:
                with collecting() as messages:
                    forecast = self.fits[name].forecast(horizon=horizon, **options)
                warned |= {name: " ".join(messages)} if messages else {}
                values[row] = np.concatenate(
                    [forecast.mean.to_numpy()[-1], forecast.variance.to_numpy()[-1]]
                )
        if warned:
            first, names = next(iter(warned)), listed(tuple(map(repr, warned)))
            warn(f"The forecasts of {names} drew warnings. For {first!r}: {warned[first]}")
        return pd.DataFrame(
            values, self.status.index, pd.MultiIndex.from_product([["mean", "variance"], steps])
        )


def fit_many(
    data: Any,
    estimator: Any = "qmttl",
    *,
    n_jobs: int | None = None,
    progress: bool = True,
    **options: Any,
) -> ManyResults:
    """Fit the same model to every series of a frame or mapping.

    Series may start and end on different dates. One that cannot be fitted gets a row of NaN and
    its reason, and a single warning counts them.

    Parameters
    ----------
    data : DataFrame, mapping or 2-d array
        One series for each column or key.
    estimator : str or class
        "qmttl", "mnwm", "qml", "loglad", "wlqml" or "pqml".
    n_jobs : int, optional
        joblib's number of workers; -1 for all cores. The results do not depend on it.
    progress : bool
        Show a bar if the work takes more than two seconds.
    **options
        Options of the model and of its `fit`, and `constraints` as for `fit_constrained`.
        Regressors are shared by all series.

    Returns
    -------
    ManyResults
    """
    recipe = Recipe.read(estimator, options)
    index, series = split_panel(data)
    results = ManyResults(
        index, run_all(partial(_fit_one, recipe), series, n_jobs, progress, "fit_many")
    )
    for marks, column, what, category in (
        (~results.converged, "reason", "failed or did not converge", ConvergenceWarning),
        (results.status["warnings"] != "", "warnings", "drew warnings", DataWarning),
    ):
        if marks.any():
            name, text = next(iter(results.status.loc[marks.to_numpy(), column].items()))
            warn(
                f"{marks.sum()} of {len(index)} series {what}; see .status. The first, "
                f"{name!r}: {text}",
                category,
            )
    return results
