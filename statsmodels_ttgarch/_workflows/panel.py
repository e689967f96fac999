"""One model fitted to many series."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .. import _saved
from .._input.messages import DataWarning, collecting, warn
from .._input.numbers import split_columns
from .._input.options import whole_number
from .._results.forecast_tables import step_names
from .._results.results import GARCHResults
from .._running import run_all
from .recipe import Recipe, reason


class _Outcome(NamedTuple):
    params: dict[str, float]
    bse: dict[str, float]
    converged: bool
    nobs: int
    reason: str
    warnings: str
    state: dict[str, Any] | None


def _fit_one(recipe: Recipe, series: Any) -> _Outcome:
    with collecting() as messages:
        try:
            fit = recipe.fit(recipe.model(series))
        except Exception as error:  # one bad series must cost the others nothing
            return _Outcome({}, {}, False, 0, reason(error), " ".join(messages), None)
    record, names = fit._record, fit.model._names_for("y")
    params, bse = (
        dict(zip(names, values.tolist())) for values in (record.params, np.sqrt(fit._variances))
    )
    why = "" if record.converged else record.message
    return _Outcome(
        params,
        bse,
        record.converged,
        record.nobs,
        why,
        " ".join(messages),
        _saved.results_state(fit),
    )


class _Fits(Mapping[Any, GARCHResults]):
    """Results that are rebuilt from their saved state when they are first asked for."""

    def __init__(self, outcomes: dict[Any, _Outcome]) -> None:
        self._outcomes, self._built = outcomes, dict[Any, GARCHResults]()

    def __getitem__(self, name: Any) -> GARCHResults:
        outcome = self._outcomes[name]
        if outcome.state is None:
            raise KeyError(f"{name!r} has no fit: {outcome.reason}")
        if name not in self._built:
            self._built[name] = _saved.restore_results(outcome.state)
        return self._built[name]

    def __iter__(self) -> Iterator[Any]:
        return (name for name, outcome in self._outcomes.items() if outcome.state is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)


class ManyResults:
    """Fits to many series. Each table has a row for each series; ``results[name]`` is one fit.

    Attributes
    ----------
    params, bse : pandas.DataFrame
        Estimates and standard errors; NaN for a series that could not be fitted. Lags of the
        series itself are named "y[1]" and so on.
    status : pandas.DataFrame
        "converged", "nobs", the "reason" for a failure, and any "warnings" about the data.
    fits : mapping
        The results of each series that has them.
    """

    def __init__(self, index: pd.Index, outcomes: list[_Outcome]) -> None:
        self.params = pd.DataFrame([outcome.params for outcome in outcomes], index)
        self.bse = pd.DataFrame([outcome.bse for outcome in outcomes], index)
        columns = ["converged", "nobs", "reason", "warnings"]
        self.status = pd.DataFrame(
            {key: [getattr(o, key) for o in outcomes] for key in columns}, index
        )
        self.fits: Mapping[Any, GARCHResults] = _Fits(dict(zip(index, outcomes)))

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
            `method`, `simulations`, `seed`, `exog` and `exog_vol`, as for one fit's `forecast`.

        Returns
        -------
        pandas.DataFrame
            ``table["mean"]`` and ``table["variance"]`` have a column for each step. A series
            that did not converge has NaN.
        """
        steps = step_names(whole_number("horizon", horizon, 1))
        values = np.full((len(self.status), 2 * horizon), np.nan)
        for row, (name, converged) in enumerate(self.converged.items()):
            if converged:
                forecast = self.fits[name].forecast(horizon=horizon, **options)
                values[row] = np.concatenate(
                    [forecast.mean.to_numpy()[-1], forecast.variance.to_numpy()[-1]]
                )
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
    if isinstance(data, Mapping):
        index = pd.Index(list(data))
        series = [
            s.rename(key) if isinstance(s, pd.Series) and s.name is None else s
            for key, s in data.items()
        ]
    else:
        source = split_columns(data, "data")
        unnamed = None in source.names
        index = (
            data.columns
            if isinstance(data, pd.DataFrame)
            else pd.Index(range(len(source.names)) if unnamed else source.names)
        )
        series = source.columns
    if len(index) == 0:
        raise ValueError("data has no series.")
    if not index.is_unique:
        raise ValueError(f"Two series are called {index[index.duplicated()][0]!r}. Rename one.")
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
