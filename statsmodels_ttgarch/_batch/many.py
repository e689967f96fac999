"""One model fitted to many series."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .. import _files as files
from .._display.tables import Report
from .._estimators.spec import EstimatorSpec
from .._fitting.filtered import Filtered
from .._fitting.problem import parameter_names
from .._inference import estimates as inference
from .._input.alignment import common_index, relabelled
from .._input.messages import (
    DataWarning,
    collecting,
    names_of,
    one_of_each_kind,
    warn,
    warn_for_all,
)
from .._input.panels import split_panel
from .._input.reader import NewData
from .._input.trading import stopped_among
from .._limits import read_horizon
from .._results.forecast_tables import step_names
from .._results.results import GARCHResults, filtered_of
from .._risk.measures import read_level
from .._running import progress_bar
from .._typing import Array
from .._values import Value, Versioned
from .appending import appended_to_each
from .jobs import Attempt, attempts_at
from .many_summary import panel_summary
from .panel_update import PanelUpdate
from .peer_news import with_peer_news


def _by_shared_names(
    results: GARCHResults | None, figures: Callable[[Filtered], Array]
) -> dict[str, float]:
    """A figure for each parameter, with lags named as if every series were called y."""
    if results is None:
        return {}
    problem = filtered_of(results).problem
    names = problem.names
    if problem.process.mean.windows:
        anonymous = replace(problem.sample, name="y")
        intercept = problem.reader.intercept
        names = parameter_names(anonymous, problem.process, problem.distribution, intercept)
    return dict(zip(names, figures(filtered_of(results)).tolist()))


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
    """Fits to many series. ``results[name]`` is one fit.

    A table over time has a column for each series, and any other a row for each. A series that
    did not converge has NaN in place of volatilities, forecasts and risk figures.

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

    def __init__(self, index: pd.Index, attempts: list[Attempt]) -> None:
        def table(figures: Callable[[Filtered], Array]) -> pd.DataFrame:
            return pd.DataFrame([_by_shared_names(a.results, figures) for a in attempts], index)

        self.params: pd.DataFrame = table(lambda filtered: filtered.fit.params)
        self.bse: pd.DataFrame = table(lambda filtered: filtered.fit.errors)
        status = {
            "converged": [not a.reason for a in attempts],
            "nobs": [a.results.nobs if a.results else 0 for a in attempts],
            "reason": [a.reason for a in attempts],
            "warnings": [a.warnings for a in attempts],
            "suspects": [a.suspects for a in attempts],
        }
        self.status: pd.DataFrame = pd.DataFrame(status, index)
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
    def stopped(self) -> pd.Index:
        """The series that had ceased to trade by the end of the others, as `DCC` judges that."""
        names = self.status.index[self.converged]
        samples = [filtered_of(self.fits[name]).problem.sample for name in names]
        return names[stopped_among(samples)]

    @cached_property
    def pvalues(self) -> pd.DataFrame:
        """Two-sided, for the hypothesis that a parameter is zero."""
        rows = [
            _by_shared_names(self.fits.get(name), lambda of: inference.pvalues(of).to_numpy())
            for name in self.status.index
        ]
        return pd.DataFrame(rows, self.status.index)

    @cached_property
    def std_resid(self) -> pd.DataFrame:
        """Residuals over their conditional volatility."""
        return self._over_time(self._each("residuals", lambda fit: fit.std_resid))

    @cached_property
    def conditional_volatility(self) -> pd.DataFrame:
        """The standard deviation of each period, given the periods before it."""
        return self._over_time(self._each("volatilities", lambda fit: fit.conditional_volatility))

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The "mean", "variance" and "volatility" of the period after each series ends."""
        table = self.forecast().xs("h.1", axis=1, level=1)
        return table.assign(volatility=np.sqrt(table["variance"]))

    def forecast(self, horizon: int = 1, *, progress: bool = True, **options: Any) -> pd.DataFrame:
        """Forecast from the end of each series.

        Parameters
        ----------
        horizon : int
            The number of steps ahead.
        progress : bool
            Show a bar if the work takes more than two seconds.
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

        def last_row(fit: GARCHResults) -> Array:
            forecast = fit.forecast(horizon=horizon, **options)
            return np.append(forecast.mean.to_numpy()[-1], forecast.variance.to_numpy()[-1])

        columns = pd.MultiIndex.from_product([["mean", "variance"], steps])
        self._warn_of_stopped()
        return self._by_series(self._each("forecasts", last_row, progress), columns)

    def value_at_risk(
        self,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int | None = None,
        progress: bool = True,
        **options: Any,
    ) -> pd.DataFrame:
        """Each series' value at risk, as a positive loss.

        Parameters
        ----------
        level, method, horizon, **options
            As for one fit's `value_at_risk`.
        progress : bool
            As for `forecast`.

        Returns
        -------
        pandas.DataFrame
            Periods by series; with `horizon`, series by steps. A series that is too short for
            the level has NaN, and a warning names it.
        """
        return self._risk(GARCHResults.value_at_risk, level, method, horizon, progress, options)

    def expected_shortfall(
        self,
        level: float = 0.01,
        method: str = "empirical",
        *,
        horizon: int | None = None,
        progress: bool = True,
        **options: Any,
    ) -> pd.DataFrame:
        """Each series' expected shortfall, as a positive loss.

        Parameters
        ----------
        level, method, horizon, **options
            As for one fit's `value_at_risk`.
        progress : bool
            As for `forecast`.

        Returns
        -------
        pandas.DataFrame
            Laid out as by `value_at_risk`.
        """
        return self._risk(
            GARCHResults.expected_shortfall, level, method, horizon, progress, options
        )

    def append(
        self, data: Any, exog: Any = None, *, exog_vol: Any = None, news: Any = None
    ) -> "ManyResults":
        """Extend each series with later returns, keeping the parameters.

        Parameters
        ----------
        data : DataFrame, mapping, Series or Prices
            The new returns, with NaN where a series has none. A Series is one row of a frame.
            Prices may overlap the sample.
        exog, exog_vol : array_like, optional
            Their regressors, shared by all series.
        news : DataFrame, optional
            Their realised variances, for models that were fitted with those.

        Returns
        -------
        ManyResults
            A series whose new data are refused counts as failed from then on; see `status`.
        """
        index = self.status.index
        new = PanelUpdate.read(data, index)
        old = self._attempts()
        shared = NewData(None, exog, exog_vol, news, self._labels)
        after = appended_to_each(dict(zip(index, old)), new, shared)
        changed = {name: (a, b) for name, a, b in zip(index, old, after) if a is not b}
        refused = {name: b.reason for name, (_, b) in changed.items() if b.reason}
        if refused and len(refused) == len(changed):
            name = next(iter(refused))
            raise ValueError(f"For {name!r}: {refused[name]}")

        unknown = [name for name in new if name not in index]
        if unknown:
            warn(f"There is no fit for {names_of(unknown)}, so those new returns were not used.")
        absent = [name for name in index[self.converged] if name not in new]
        if absent:
            warn(
                f"The new data lack {names_of(absent)}, whose figures stay as they were. Pass a "
                "column of NaN for a series that did not trade."
            )
        warn_for_all("new data", refused, ConvergenceWarning)
        said = {name: b.warnings[len(a.warnings) :].strip() for name, (a, b) in changed.items()}
        warn_for_all("new data", said)
        longer = ManyResults(index, with_peer_news(after))
        if new.has_prices and longer.status["nobs"].equals(self.status["nobs"]) and not refused:
            warn("The prices have no date after the sample's last. Nothing was appended.")
        return longer

    def _attempts(self) -> list[Attempt]:
        # The first release's tables had no column of suspects.
        status = self.status.reindex(columns=["reason", "warnings", "suspects"], fill_value="")
        return [
            Attempt(self.fits.get(row.Index), row.reason, row.warnings, row.suspects)
            for row in status.itertuples()
        ]

    @cached_property
    def _labels(self) -> pd.Index | None:
        """The dates of the series that runs latest."""
        samples = (filtered_of(fit).problem.sample for fit in self.fits.values())
        dated = [s for s in samples if isinstance(s.given_index, pd.DatetimeIndex)]
        latest = max(dated, key=lambda s: s.full_index[s.rows[-1]].tz_localize(None), default=None)
        return None if latest is None else latest.index

    def summary(self) -> Report:
        """The model, the spread of the estimates across series, and those that need a look."""
        fits = {name: filtered_of(fit) for name, fit in self.fits.items()}
        return panel_summary(fits, self.params, self.status)

    def save(self, fname: Any) -> None:
        """Write the results to a file, which ``pickle.load`` opens.

        Parameters
        ----------
        fname : path or open binary file
            Where to write. An old file is replaced only once the new one is whole.
        """
        files.write(self, fname)

    def _warn_of_stopped(self) -> None:
        if len(self.stopped):
            warn(
                f"{names_of(self.stopped)} stopped trading before the end of the data; see "
                ".stopped. Their figures are for the periods after their own last returns, and not "
                "for the coming ones.",
                UserWarning,
            )

    def _each(
        self, what: str, compute: Callable[[GARCHResults], Any], progress: bool = False
    ) -> dict[Any, Any]:
        """A value for each converged series, with one warning for all. If all fail, it raises."""
        found = {}
        said = {}
        failure = None
        names = self.status.index[self.converged]
        with progress_bar(len(names), what, progress) as bar:
            for name in names:
                with collecting() as messages:
                    try:
                        found[name] = compute(self.fits[name])
                    except ValueError as error:
                        failure = failure or error
                        said[name] = f"It has NaN. {error}"
                said.setdefault(name, " ".join(messages))
                bar.update()
        if failure and not found:
            raise failure
        warn_for_all(what, said)
        return found

    def _by_series(self, rows: dict[Any, Any], columns: Any) -> pd.DataFrame:
        blank = np.full(len(columns), np.nan)
        values = np.array([rows.get(name, blank) for name in self.status.index])
        return pd.DataFrame(values, self.status.index, columns)

    def _over_time(self, columns: dict[Any, Any]) -> pd.DataFrame:
        series = [pd.Series(column) for column in columns.values()]
        index = common_index([column.index for column in series]) if series else pd.Index([])
        values = np.full((len(index), len(self.status)), np.nan)
        for at, column in zip(self.status.index.get_indexer(list(columns)), series):
            values[:, at] = relabelled(column, index)
        return pd.DataFrame(values, index, self.status.index)

    def _risk(
        self,
        measure: Callable[..., Any],
        level: float,
        method: str,
        horizon: int | None,
        progress: bool,
        options: dict[str, Any],
    ) -> pd.DataFrame:
        figure = partial(measure, level=read_level(level), method=method, horizon=horizon)
        found = self._each("risk figures", partial(figure, **options), progress)
        if horizon is None:
            return self._over_time(found)
        self._warn_of_stopped()
        return self._by_series(found, step_names(read_horizon(horizon)))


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
    data : DataFrame, mapping, 2-d array or Prices
        One series for each column or key.
    estimator : str or class
        "qmttl", "mnwm", "qml", "loglad", "wlqml" or "pqml"; or "auto", for the model of `auto`.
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
    results = fitted_panel(
        EstimatorSpec.read(estimator, options), *split_panel(data), n_jobs, progress
    )
    _count_in_a_warning(results.status["reason"], "failed or did not converge", ConvergenceWarning)
    _count_in_a_warning(results.status["warnings"], "drew warnings", DataWarning)
    return results


def _count_in_a_warning(texts: pd.Series, what: str, category: type[Warning]) -> None:
    """Count the series that have a text, and quote one of each kind."""
    said = texts[texts != ""]
    if len(said):
        name, *others = one_of_each_kind(said.to_dict())
        text = " ".join([said[name], *(f"For {other!r}: {said[other]}" for other in others)])
        warn(
            f"{len(said)} of {len(texts)} series {what}; see .status. The first, {name!r}: {text}",
            category,
        )


def fitted_panel(
    spec: EstimatorSpec, index: pd.Index, series: list[Any], n_jobs: int | None, progress: bool
) -> ManyResults:
    """`fit_many` without its warnings."""
    return ManyResults(index, attempts_at(spec, spec.sharing_news(series), n_jobs, progress))
