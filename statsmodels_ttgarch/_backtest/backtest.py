"""Out-of-sample forecasts, scored."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _files as files
from .._batch.many_summary import facts_table
from .._display.tables import Report, Table, number
from .._inference.hypothesis import HypothesisTest
from .._input.messages import show_label
from .._input.options import choose, whole_number
from .._risk.charts import draw_risk
from .._risk.measures import risk_column
from .._typing import Array
from .._values import Value
from . import coverage_tests, losses, shortfall_tests
from .design import MONEY, Design
from .dynamic_quantile import DEFAULT_LAGS, DynamicQuantileTest, dynamic_quantile, fewest_periods
from .notes import replacement_note, suspects_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def _no_refits() -> pd.DataFrame:
    return pd.DataFrame({"converged": np.empty(0, dtype=bool), "reason": [], "replaced": []})


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Value):
    """Risk forecasts beside their outcomes, with tests and losses.

    `rolling_forecast`, `historical_simulation` and `riskmetrics` make one from data, and
    `backtest` from your own figures. Each row is dated the first period that it forecasts.

    Where a method takes a `level`, the default is the first of `levels`. Returns over a `horizon`
    of several periods overlap, so the tests and the traffic light then use every `horizon`-th row,
    counting back from the last. The losses use all rows.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        A row for each period, in `unit`: the "return" (in money, the profit), its forecast "mean"
        and "volatility", and columns such as "VaR 1%" and "ES 1%", which are positive losses. Your
        own figures have only the columns that you gave. The last row is the period after the
        sample, with no return yet.
    params : pandas.DataFrame
        The estimates of each refit, dated the first period that they forecast. It is empty if
        nothing was fitted.
    status : pandas.DataFrame
        Whether each refit "converged", the "reason" if not, and how many of its forecasts were
        implausible and so "replaced".
    levels : tuple of float
        The tail probabilities.
    description : dict
        The model and the design, as in the summary.
    suspects : pandas.Series
        The returns that looked like errors to any refit.
    dropped_suspects : bool
        Whether those were left out of the shocks. They are scored like any other return.
    horizon : int
        The periods over which each row's return runs.
    unit : str or None
        "%", "decimal" or "money"; None if it is not known. Returns in a known unit are simple
        ones, compounded over the horizon. Others are added.
    """

    forecasts: pd.DataFrame
    params: pd.DataFrame
    status: pd.DataFrame
    levels: tuple[float, ...]
    description: dict[str, str]
    suspects: pd.Series = field(default_factory=lambda: pd.Series(dtype=float, name="suspects"))
    dropped_suspects: bool = False
    horizon: int = 1
    # The chance that each forecast gave to a return below the outcome.
    _ranks: Array | None = None
    unit: str | None = None
    # The parts of a `Design`, and what the summary is to say about the inputs.
    _subject: str = ""
    _method: str = ""
    _phrases: dict[str, str] = field(default_factory=dict)
    _remarks: tuple[str, ...] = ()

    @property
    def volatility(self) -> pd.Series:
        """The forecast standard deviation of each row's return, in `unit`."""
        return self._column("volatility", "volatility")

    def value_at_risk(self, level: float | None = None) -> pd.Series:
        """The value at risk of each row, as a positive loss in `unit`."""
        return self.forecasts[risk_column("VaR", self._level(level))]

    def expected_shortfall(self, level: float | None = None) -> pd.Series:
        """The expected shortfall of each row, as a positive loss in `unit`."""
        return self._column(risk_column("ES", self._level(level)), "expected_shortfall")

    @property
    def scored(self) -> pd.DataFrame:
        """The rows of `forecasts` that have both a forecast and a return."""
        return self.forecasts.iloc[self._scored_rows]

    def exceptions(self, level: float | None = None) -> pd.Series:
        """For each scored row, whether the loss was above the value at risk."""
        margin = self.forecasts["return"] + self.value_at_risk(level)
        return (margin.iloc[self._scored_rows] < 0).rename("exception")

    def kupiec(self, level: float | None = None) -> HypothesisTest:
        """Test that exceptions occur at the promised rate.

        Returns
        -------
        HypothesisTest
            A likelihood ratio, with a chi-square p-value.

        References
        ----------
        Kupiec, P. (1995). Techniques for verifying the accuracy of risk measurement models.
        *Journal of Derivatives* 3, 73-84.
        """
        return coverage_tests.kupiec(self._hits(level), self._level(level))

    def christoffersen(
        self, level: float | None = None, kind: str = "conditional coverage"
    ) -> HypothesisTest:
        """Test that an exception makes one in the next period no likelier.

        Parameters
        ----------
        level : float, optional
        kind : {"conditional coverage", "independence"}
            The first also tests the rate of exceptions.

        Returns
        -------
        HypothesisTest
            A likelihood ratio, with a chi-square p-value.

        References
        ----------
        Christoffersen, P. (1998). Evaluating interval forecasts. *International Economic Review*
        39, 841-862.
        """
        if choose("kind", kind, ("conditional coverage", "independence")) == "independence":
            return coverage_tests.independence(self._hits(level))
        return coverage_tests.conditional_coverage(self._hits(level), self._level(level))

    def dynamic_quantile(
        self, level: float | None = None, lags: int = DEFAULT_LAGS
    ) -> DynamicQuantileTest:
        """Test that neither the value at risk nor the latest exceptions predict an exception.

        Parameters
        ----------
        level : float, optional
        lags : int
            The number of earlier exceptions among the regressors.

        Returns
        -------
        DynamicQuantileTest
            Its `pvalue` is simulated, with the same draws at each call, and holds its level with
            few exceptions. `asymptotic_pvalue` is the chi-square one, which does not.

        References
        ----------
        Engle, R. F. and Manganelli, S. (2004). CAViaR: conditional autoregressive value at risk by
        regression quantiles. *Journal of Business & Economic Statistics* 22, 367-381.
        """
        lags = whole_number("lags", lags)
        hits = self._hits(level)
        if hits.size < fewest_periods(lags):
            raise ValueError(
                f"With lags={lags} the test needs {fewest_periods(lags)} periods that do not "
                f"overlap, and there are {hits.size}. Use fewer lags, or a longer backtest."
            )
        value_at_risk = self._tested(self.value_at_risk(level))
        return dynamic_quantile(hits, value_at_risk, self._level(level), lags)

    def traffic_light(
        self, level: float | None = None, window: int = 250
    ) -> coverage_tests.TrafficLight:
        """The Basel zone of the last `window` periods, or of all if there are fewer.

        Returns
        -------
        TrafficLight
            The `zone`, the `exceptions` in `nobs` periods, and the `probability` that a right
            model has no more. The zone is "yellow" from 95% on, and "red" from 99.99%.
        """
        latest = self._hits(level)[-whole_number("window", window, 1) :]
        return coverage_tests.traffic_light(latest, self._level(level))

    def acerbi_szekely(self, level: float | None = None) -> shortfall_tests.ShortfallTest:
        """Test that the shortfall is not too low, by the sizes of the losses.

        Returns
        -------
        ShortfallTest
            The statistic Z2, which is negative if risk is understated, and a one-sided p-value.

        References
        ----------
        Acerbi, C. and Szekely, B. (2014). Back-testing expected shortfall. *Risk* 27(11), 76-81.
        """
        mean = self.forecasts.get("mean", 0.0)
        return shortfall_tests.acerbi_szekely(
            self._tested(mean - self.forecasts["return"]),
            self._tested(mean + self.value_at_risk(level)),
            self._tested(mean + self.expected_shortfall(level)),
            self._level(level),
        )

    def du_escanciano(self, level: float | None = None) -> shortfall_tests.ShortfallTest:
        """Test that the shortfall is not too low, by the ranks of the losses.

        One wild return counts no more than any other that lies beyond the forecast tail.

        Returns
        -------
        ShortfallTest
            A statistic that is positive if risk is understated, and a one-sided p-value.

        References
        ----------
        Du, Z. and Escanciano, J. C. (2017). Backtesting expected shortfall: accounting for tail
        risk. *Management Science* 63, 940-958.
        """
        if self._is_given:
            raise ValueError("This test needs each whole forecast law. Use acerbi_szekely().")
        if self._ranks is None:
            raise ValueError(
                "This backtest was saved without the ranks of its returns. Run it again, or use "
                "acerbi_szekely()."
            )
        return shortfall_tests.du_escanciano(self._ranks[self._tested_rows], self._level(level))

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Each scored row's losses: "QLIKE", and columns such as "quantile 1%" and "FZ 1%".

        QLIKE needs a volatility, and FZ a shortfall.
        """
        scored = self.scored
        columns = {name: values.to_numpy() for name, values in scored.items()}
        returns = columns["return"]
        table = {}
        if "volatility" in columns:
            table["QLIKE"] = losses.qlike(returns, columns.get("mean", 0.0), columns["volatility"])
        for level in self.levels:
            var = columns[risk_column("VaR", level)]
            table[risk_column("quantile", level)] = losses.quantile_loss(returns, var, level)
            if self._has_shortfall:
                es = columns[risk_column("ES", level)]
                table[risk_column("FZ", level)] = losses.fissler_ziegel(returns, var, es, level)
        return pd.DataFrame(table, scored.index)

    def quantile_loss(self, level: float | None = None) -> float:
        """The mean pinball loss of the value at risk, in `unit`. Lower is better."""
        return float(self.losses[risk_column("quantile", self._level(level))].mean())

    def fz_loss(self, level: float | None = None) -> float:
        """The mean Fissler-Ziegel loss of the value at risk and the shortfall. Lower is better.

        Returns
        -------
        float
            The form whose differences have no unit. It is NaN if a shortfall is ever a gain.

        References
        ----------
        Patton, A. J., Ziegel, J. F. and Chen, R. (2019). Dynamic semiparametric models for expected
        shortfall (and value-at-risk). *Journal of Econometrics* 211, 388-413.
        """
        self._require(risk_column("ES", self._level(level)), "expected_shortfall")
        return float(self.losses[risk_column("FZ", self._level(level))].mean(skipna=False))

    @property
    def qlike(self) -> float:
        """The mean of ln h + e^2 / h, for the forecast variance h and error e. Lower is better."""
        self._require("volatility", "volatility")
        return float(self.losses["QLIKE"].mean())

    def summary(self) -> Report:
        """The design, the tests and losses at each level, and the next period's forecast.

        Returns
        -------
        Report
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        title = "Rolling Forecast" if len(self.status) else "Backtest"
        facts = facts_table(self.description.items(), self._overall_facts(), title)
        columns = [dict(self._level_facts(level)) for level in self.levels]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        header = ["", *(f"{100 * level:g}%" for level in self.levels)]
        return Report([facts, Table(rows, header)], list(filter(None, self._notes())))

    def plot(self, level: float | None = None, ax: "Axes | None" = None) -> "Figure":
        """Draw the returns against the value at risk and the shortfall, and mark the exceptions.

        Returns
        -------
        matplotlib.figure.Figure
        """
        title = f"{self._subject}: {self._method if self._is_given else 'out-of-sample risk'}"
        what = self._outcome if self.horizon == 1 else f"{self.horizon}-period {self._outcome}"
        return draw_risk(self.scored, self._level(level), title, what, self.unit, ax)

    def save(self, fname: Any) -> None:
        """Write to a path or an open binary file, which ``pickle.load`` opens."""
        files.write(self, fname)

    def __repr__(self) -> str:
        last = self.forecasts.tail().to_string(float_format=self._shown)
        source = f"with {len(self.params)} refit(s)" if len(self.status) else f"of {self._method}"
        return f"Backtest {source}; the last forecasts:\n{last}"

    def _level(self, level: float | None) -> float:
        if level is None:
            return self.levels[0]
        if level not in self.levels:
            raise ValueError(
                f"The backtest has the levels {self.levels}, not {level!r}. Run it with levels=."
            )
        return level

    def _require(self, column: str, argument: str) -> None:
        if column not in self.forecasts:
            raise ValueError(f"This backtest has no {column}. Pass {argument}= to tt.backtest.")

    def _column(self, column: str, argument: str) -> pd.Series:
        self._require(column, argument)
        return self.forecasts[column]

    @cached_property
    def _has_shortfall(self) -> bool:
        return risk_column("ES", self.levels[0]) in self.forecasts

    @property
    def _is_given(self) -> bool:
        """Whether the figures are the user's own."""
        return "mean" not in self.forecasts

    @property
    def _looks_ahead(self) -> bool:
        """Whether the last row is the period after the data. A user's figures may end elsewhere."""
        if not self._is_given:
            return True
        rows_after = len(self.forecasts) - 1 - self._scored_rows[-1]
        return bool(rows_after == self.horizon and np.isnan(self.forecasts["return"].iloc[-1]))

    @cached_property
    def _scored_rows(self) -> Array:
        """The positions of the rows that have a return, and a forecast of some risk."""
        returns = self.forecasts["return"]
        value_at_risk = self.value_at_risk()
        nothing_held = (returns == 0) & (value_at_risk == 0)
        scored = returns.notna() & value_at_risk.notna() & ~nothing_held
        if "volatility" in self.forecasts:
            scored &= self.volatility > 0
        if not scored.any():
            raise ValueError(
                "No forecast has a return to be scored against yet. Use a shorter window."
            )
        return np.flatnonzero(scored)

    @property
    def _tested_rows(self) -> Array:
        """The positions of the scored rows whose returns do not overlap."""
        rows = self._scored_rows
        return rows[(rows[-1] - rows) % self.horizon == 0]

    def _tested(self, column: pd.Series) -> Array:
        return column.to_numpy()[self._tested_rows]

    def _hits(self, level: float | None) -> Array:
        """1 for an exception and 0 for none, in the tested rows."""
        tested = np.isin(self._scored_rows, self._tested_rows)
        return self.exceptions(level).to_numpy(dtype=np.intp)[tested]

    @property
    def _outcome(self) -> str:
        return "profit" if self.unit == MONEY else "return"

    def _shown(self, value: float) -> str:
        return shown(value, self.unit)

    def _overall_facts(self) -> Iterator[tuple[str, str]]:
        dates = self.scored.index
        yield "Forecasts:", str(len(dates))
        yield "From:", show_label(dates[0])
        yield "To:", show_label(dates[-1])
        converged = self.status["converged"]
        if len(converged):
            yield "Failed Refits:", f"{(~converged).sum()} of {len(converged)}"
        if "volatility" in self.forecasts:
            yield "QLIKE:", f"{self.qlike:.4f}"
            if self._looks_ahead:
                yield "Next Volatility:", self._shown(self.volatility.iloc[-1])

    def _pvalues(self, level: float) -> Iterator[tuple[str, float]]:
        yield "Kupiec", self.kupiec(level).pvalue
        yield "Christoffersen independence", self.christoffersen(level, "independence").pvalue
        yield "Christoffersen coverage", self.christoffersen(level).pvalue
        if self._tested_rows.size >= fewest_periods():
            yield "Dynamic quantile", self.dynamic_quantile(level).pvalue
        if self._has_shortfall:
            yield "Acerbi-Szekely shortfall", self.acerbi_szekely(level).pvalue
        if self._ranks is not None:
            yield "Du-Escanciano shortfall", self.du_escanciano(level).pvalue

    def _level_facts(self, level: float) -> Iterator[tuple[str, str]]:
        hits = self._hits(level)
        yield "Exceptions", str(hits.sum())
        yield "Expected", f"{level * hits.size:.1f}"
        for name, pvalue in self._pvalues(level):
            yield f"{name} p", f"{pvalue:.3f}"
        light = self.traffic_light(level)
        yield f"Traffic light, last {light.nobs}", f"{light.zone} ({light.exceptions})"
        yield "Quantile loss", self._shown(self.quantile_loss(level))
        if self._has_shortfall:
            yield "Fissler-Ziegel loss", number(self.fz_loss(level))
        if not self._looks_ahead:
            return
        yield "Next value at risk", self._shown(self.value_at_risk(level).iloc[-1])
        if self._has_shortfall:
            yield "Next expected shortfall", self._shown(self.expected_shortfall(level).iloc[-1])

    def _notes(self) -> Iterator[str]:
        if self._has_shortfall:
            yield "Value at risk and expected shortfall are positive losses."
            yield "The shortfall tests are one-sided: a small p says that the risk was understated."
        else:
            yield "Value at risk is a positive loss."
        if self.horizon > 1:
            yield self._horizon_note()
        failed = not self.status["converged"].all()
        if failed:
            yield (
                "After a failed refit the last good parameters are used, if there are any; see "
                ".status."
            )
        yield replacement_note(self.forecasts, self.status)
        yield suspects_note(self.suspects, self.dropped_suspects)
        blank = self.value_at_risk().isna()
        if blank.iloc[:-1].any() and not self._is_given:
            yield f"{blank.iloc[:-1].sum()} period(s) have no forecast, and are not scored."
        if blank.iloc[-1] and len(self.status) and not failed:
            yield (
                "The next period has no forecast: it needs its regressors, next_exog and "
                "next_exog_vol, or an asset has stopped trading."
            )
        yield from self._remarks

    def _horizon_note(self) -> str:
        if self._is_given or self.unit == MONEY:
            joined = f"that of {self.horizon} periods"
        elif self.unit is None:
            joined = f"the sum of {self.horizon} periods, not compounded"
        else:
            joined = f"compounded over {self.horizon} periods"
        return (
            f"Each {self._outcome} is {joined}. The exceptions and tests take the "
            f"{self._tested_rows.size} that do not overlap."
        )


def shown(value: float, unit: str | None) -> str:
    """A figure as a table shows it. Money has cents and commas, unless the amount is small."""
    return f"{value:,.2f}" if unit == MONEY and abs(value) >= 1 else number(value)


def new_backtest(
    forecasts: pd.DataFrame,
    design: Design,
    levels: tuple[float, ...],
    horizon: int,
    unit: str | None,
    **fields: Any,
) -> Backtest:
    """A backtest of this design. Unless `fields` has `params` and `status`, nothing was fitted."""
    return Backtest(
        forecasts=forecasts,
        levels=levels,
        description=design.description,
        horizon=horizon,
        unit=unit,
        _subject=design.subject,
        _method=design.method,
        _phrases=design.phrases,
        **{"params": pd.DataFrame(), "status": _no_refits()} | fields,
    )


def telling_labels(backtests: list[Backtest]) -> list[str]:
    """For each backtest, the choices that tell it from the others of its kind.

    Fitted models are one kind, and each baseline is another. A label starts with the method if
    there are several kinds, or if no choice differs.
    """
    kinds = ["fitted" if len(run.status) else run._method for run in backtests]
    labels = []
    for run, kind in zip(backtests, kinds):
        peers = [other for other, its_kind in zip(backtests, kinds) if its_kind == kind]
        phrases = [
            phrase
            for heading, phrase in run._phrases.items()
            if any(peer._phrases.get(heading, phrase) != phrase for peer in peers)
        ]
        if run._method not in phrases and (len(set(kinds)) > 1 or not phrases):
            phrases.insert(0, run._method)
        labels.append(", ".join(phrases))
    return labels
