"""Out-of-sample forecasts, scored."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.suspects import listed
from .._input.messages import show_label
from .._input.options import choose, whole_number
from .._results import drawing
from .._results.hypothesis import HypothesisTest
from .._results.tables import Report, Table, number
from .._typing import Array
from .._values import Value
from . import coverage_tests


def risk_column(measure: str, level: float) -> str:
    """The name of a column of `Backtest.forecasts`."""
    return f"{measure} {100 * level:g}%"


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Value):
    """One-step forecasts, each dated the period that it is for and made from earlier data only.

    Where a method takes a `level`, the default is the first of `levels`.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        "return", "mean", "volatility", and columns such as "VaR 1%" and "ES 1%", which are
        positive losses. The last row is the period after the sample, with no return yet.
    params : pandas.DataFrame
        The estimates of each refit, dated the first period that they forecast.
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
    """

    forecasts: pd.DataFrame
    params: pd.DataFrame
    status: pd.DataFrame
    levels: tuple[float, ...]
    description: dict[str, str]
    suspects: pd.Series = field(default_factory=lambda: pd.Series(dtype=float, name="suspects"))
    dropped_suspects: bool = False

    @property
    def volatility(self) -> pd.Series:
        """The forecast standard deviation of each period."""
        return self.forecasts["volatility"]

    @property
    def _scored(self) -> pd.DataFrame:
        scored = self.forecasts.dropna(subset=["return", "volatility"])
        if scored.empty:
            raise ValueError(
                "No forecast has a return to be scored against yet. Use a shorter window."
            )
        return scored

    def _level(self, level: float | None) -> float:
        if level is not None and level not in self.levels:
            raise ValueError(
                f"The backtest has the levels {self.levels}, not {level!r}. Run it with levels=."
            )
        return self.levels[0] if level is None else level

    def value_at_risk(self, level: float | None = None) -> pd.Series:
        """The value at risk of each period, as a positive loss."""
        return self.forecasts[risk_column("VaR", self._level(level))]

    def expected_shortfall(self, level: float | None = None) -> pd.Series:
        """The expected shortfall of each period, as a positive loss."""
        return self.forecasts[risk_column("ES", self._level(level))]

    def _margin(self, level: float | None) -> pd.Series:
        scored = self._scored
        return scored["return"] + scored[risk_column("VaR", self._level(level))]

    def exceptions(self, level: float | None = None) -> pd.Series:
        """True where the loss was above the value at risk."""
        return (self._margin(level) < 0).rename("exception")

    def _hits(self, level: float | None) -> Array:
        return self.exceptions(level).to_numpy(dtype=np.intp)

    def kupiec(self, level: float | None = None) -> HypothesisTest:
        """Kupiec's test that exceptions occur at the promised rate."""
        return coverage_tests.kupiec(self._hits(level), self._level(level))

    def christoffersen(
        self, level: float | None = None, kind: str = "conditional coverage"
    ) -> HypothesisTest:
        """Christoffersen's test of "conditional coverage", or of "independence" alone."""
        if choose("kind", kind, ("conditional coverage", "independence")) == "independence":
            return coverage_tests.independence(self._hits(level))
        return coverage_tests.conditional_coverage(self._hits(level), self._level(level))

    def traffic_light(
        self, level: float | None = None, window: int = 250
    ) -> coverage_tests.TrafficLight:
        """The Basel zone of the last `window` periods, or of all if there are fewer."""
        return coverage_tests.traffic_light(
            self._hits(level)[-whole_number("window", window, 1) :], self._level(level)
        )

    def quantile_loss(self, level: float | None = None) -> float:
        """The mean pinball loss of the value at risk. Lower is better."""
        margin = self._margin(level)
        return float((margin * (self._level(level) - (margin < 0))).mean())

    @property
    def qlike(self) -> float:
        """The mean of ln h + e^2 / h. Lower is better."""
        scored = self._scored
        variance = scored["volatility"] ** 2
        return float(
            (np.log(variance) + (scored["return"] - scored["mean"]) ** 2 / variance).mean()
        )

    def summary(self) -> Report:
        """The design, the tests and losses at each level, and the next period's forecast."""
        scored = self._scored
        upcoming = self.forecasts.iloc[-1]
        failed = int((~self.status["converged"]).sum())
        outcome = {
            "Forecasts:": str(len(scored)),
            "From:": show_label(scored.index[0]),
            "To:": show_label(scored.index[-1]),
            "Failed Refits:": f"{failed} of {len(self.status)}",
            "QLIKE:": f"{self.qlike:.4f}",
            "Next Volatility:": number(upcoming["volatility"]),
        }
        facts = [[*left, *right] for left, right in zip(self.description.items(), outcome.items())]
        columns = [self._level_column(level) for level in self.levels]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        notes = ["Value at risk and expected shortfall are positive losses."]
        if failed:
            notes.append(
                "After a failed refit the last good parameters are used, if there are any; see "
                ".status."
            )
        notes += filter(None, (replacement_note(self), suspects_note(self)))
        if np.isnan(upcoming["volatility"] + upcoming["mean"]) and not failed:
            notes.append("The next period needs its regressors: pass next_exog and next_exog_vol.")
        header = ["", *(f"{100 * level:g}%" for level in self.levels)]
        return Report([Table(facts, title="Rolling Forecast"), Table(rows, header)], notes)

    def _level_column(self, level: float) -> dict[str, str]:
        hits, light = self._hits(level), self.traffic_light(level)
        independence = self.christoffersen(level, "independence")
        return {
            "Exceptions": str(hits.sum()),
            "Expected": f"{level * hits.size:.1f}",
            "Kupiec p": f"{self.kupiec(level).pvalue:.3f}",
            "Christoffersen independence p": f"{independence.pvalue:.3f}",
            "Christoffersen coverage p": f"{self.christoffersen(level).pvalue:.3f}",
            f"Traffic light, last {light.nobs}": f"{light.zone} ({light.exceptions})",
            "Quantile loss": number(self.quantile_loss(level)),
            "Next value at risk": number(self.value_at_risk(level).iloc[-1]),
            "Next expected shortfall": number(self.expected_shortfall(level).iloc[-1]),
        }

    def plot(self, level: float | None = None, ax: Any = None) -> Any:
        """Draw the returns against the value at risk, and return the figure."""
        ax, level, scored = drawing.axes(ax), self._level(level), self._scored
        times, hits = drawing.time_axis(scored.index), self._hits(level) == 1
        ax.plot(times, scored["return"], color=drawing.GREY, lw=0.5, label="return")
        for measure, color in (("ES", drawing.ORANGE), ("VaR", drawing.BLUE)):
            name = risk_column(measure, level)
            ax.plot(times, -scored[name], color=color, lw=0.9, label=f"\N{MINUS SIGN}{name}")
        label = f"{hits.sum()} exceptions, {level * hits.size:.1f} expected"
        ax.scatter(
            times[hits], scored["return"][hits], s=14, color=drawing.RED, zorder=3, label=label
        )
        ax.set_title(drawing.plain(f"{self.description['Dep. Variable:']}: out-of-sample risk"))
        ax.margins(x=0.01)
        drawing.legend_below(ax)
        return ax.figure

    def __repr__(self) -> str:
        return (
            f"Backtest with {len(self.params)} refit(s); the last "
            f"forecasts:\n{self.forecasts.tail()}"
        )


def replacement_note(backtest: Backtest) -> str:
    """What was done about implausible forecasts, if there were any."""
    if not (count := int(np.sum(backtest.status.get("replaced", 0)))):
        return ""
    return (
        f"{count} of {len(backtest.forecasts)} forecasts were implausible, and a plainer model's "
        "took their place; see .status."
    )


def suspects_note(backtest: Backtest) -> str:
    """The suspects by date, if there are any."""
    named = tuple(f"{show_label(date)} ({y:.4g})" for date, y in backtest.suspects.items())
    left_out = " They were left out of the shocks." * backtest.dropped_suspects
    return f"Likely errors in the data: {listed(named)}.{left_out}" if named else ""
