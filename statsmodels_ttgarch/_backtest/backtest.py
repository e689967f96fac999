"""Out-of-sample forecasts, scored."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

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
from . import coverage_tests, shortfall_tests
from .notes import replacement_note, suspects_note


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Value):
    """Forecasts, each dated the first period that it is for and made from earlier data only.

    Where a method takes a `level`, the default is the first of `levels`. Over a `horizon` of
    several periods the rows overlap. The losses take them all; the tests and the traffic light
    take every `horizon`-th, counting back from the last.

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
    horizon : int
        The periods over which each row's return runs.
    unit : str or None
        "%" or "decimal", if the unit of the returns is known. They are then compounded over the
        horizon, and otherwise added.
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

    @property
    def volatility(self) -> pd.Series:
        """The forecast standard deviation of each period."""
        return self.forecasts["volatility"]

    @property
    def _scored_rows(self) -> Array:
        forecasts = self.forecasts
        rows = np.flatnonzero(forecasts["return"].notna() & (forecasts["volatility"] > 0))
        if not rows.size:
            raise ValueError(
                "No forecast has a return to be scored against yet. Use a shorter window."
            )
        return rows

    @property
    def _tested_rows(self) -> Array:
        rows = self._scored_rows
        return rows[(rows[-1] - rows) % self.horizon == 0]

    @property
    def scored(self) -> pd.DataFrame:
        """The rows of `forecasts` that have both a forecast and a return."""
        return self.forecasts.iloc[self._scored_rows]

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

    def exceptions(self, level: float | None = None) -> pd.Series:
        """True where the loss was above the value at risk."""
        scored = self.scored
        margin = scored["return"] + scored[risk_column("VaR", self._level(level))]
        return (margin < 0).rename("exception")

    def _hits(self, level: float | None) -> Array:
        tested = np.isin(self._scored_rows, self._tested_rows)
        return self.exceptions(level).to_numpy(dtype=np.intp)[tested]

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

    def acerbi_szekely(self, level: float | None = None) -> shortfall_tests.ShortfallTest:
        """Acerbi and Szekely's Z2 test that the shortfall is not too low, by the losses' sizes."""
        level, rows = self._level(level), self.forecasts.iloc[self._tested_rows]
        columns = -rows["return"], rows[risk_column("VaR", level)], rows[risk_column("ES", level)]
        losses, var, es = ((column + rows["mean"]).to_numpy() for column in columns)
        return shortfall_tests.acerbi_szekely(losses, var, es, level)

    def du_escanciano(self, level: float | None = None) -> shortfall_tests.ShortfallTest:
        """Du and Escanciano's test that the shortfall is not too low, by the losses' ranks.

        One wild return counts no more than any other that lies beyond the forecast tail.
        """
        if self._ranks is None:
            raise ValueError(
                "This backtest was saved without the ranks of its returns. Run it again, or use "
                "acerbi_szekely()."
            )
        return shortfall_tests.du_escanciano(self._ranks[self._tested_rows], self._level(level))

    @cached_property
    def losses(self) -> pd.DataFrame:
        """Each scored period's "QLIKE", and losses such as "quantile 1%" and "FZ 1%"."""
        scored = self.scored
        variance = scored["volatility"] ** 2
        table = {"QLIKE": np.log(variance) + (scored["return"] - scored["mean"]) ** 2 / variance}
        for level in self.levels:
            var, es = (scored[risk_column(measure, level)] for measure in ("VaR", "ES"))
            margin, es = scored["return"] + var, es.where(es > 0)
            table[risk_column("quantile", level)] = margin * (level - (margin < 0))
            beyond = np.maximum(-margin, 0) / level
            table[risk_column("FZ", level)] = (beyond + var) / es + np.log(es) - 1
        return pd.DataFrame(table)

    def quantile_loss(self, level: float | None = None) -> float:
        """The mean pinball loss of the value at risk. Lower is better."""
        return float(self.losses[risk_column("quantile", self._level(level))].mean())

    def fz_loss(self, level: float | None = None) -> float:
        """The mean Fissler-Ziegel loss of the value at risk and the shortfall. Lower is better.

        It is the form whose differences have no units, and NaN if a shortfall is ever a gain.
        """
        return float(self.losses[risk_column("FZ", self._level(level))].mean(skipna=False))

    @property
    def qlike(self) -> float:
        """The mean of ln h + e^2 / h. Lower is better."""
        return float(self.losses["QLIKE"].mean())

    def summary(self) -> Report:
        """The design, the tests and losses at each level, and the next period's forecast."""
        scored, status = self.scored, self.status
        outcome = {
            "Forecasts:": str(len(scored)),
            "From:": show_label(scored.index[0]),
            "To:": show_label(scored.index[-1]),
            "Failed Refits:": f"{(~status['converged']).sum()} of {len(status)}",
            "QLIKE:": f"{self.qlike:.4f}",
            "Next Volatility:": number(self.volatility.iloc[-1]),
        }
        facts = facts_table(self.description.items(), outcome.items(), "Rolling Forecast")
        columns = [self._level_column(level) for level in self.levels]
        rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
        header = ["", *(f"{100 * level:g}%" for level in self.levels)]
        return Report([facts, Table(rows, header)], list(filter(None, self._notes())))

    def _notes(self) -> Iterator[str]:
        forecasts, failed = self.forecasts, not self.status["converged"].all()
        yield "Value at risk and expected shortfall are positive losses."
        yield "The shortfall tests are one-sided: a small p says that the risk was understated."
        if self.horizon > 1:
            joined = f"the sum of {self.horizon} periods, not compounded"
            if self.unit is not None:
                joined = f"compounded over {self.horizon} periods"
            yield (
                f"Each return is {joined}. The exceptions and tests take the "
                f"{self._tested_rows.size} that do not overlap."
            )
        if failed:
            yield (
                "After a failed refit the last good parameters are used, if there are any; see "
                ".status."
            )
        yield replacement_note(forecasts, self.status)
        yield suspects_note(self.suspects, self.dropped_suspects)
        if blank := int(forecasts["volatility"].iloc[:-1].isna().sum()):
            yield f"{blank} period(s) have no forecast, and are not scored."
        if forecasts.iloc[-1].isna().all() and not failed:
            yield (
                "The next period has no forecast: it needs its regressors, next_exog and "
                "next_exog_vol, or an asset has stopped trading."
            )

    def _level_column(self, level: float) -> dict[str, str]:
        hits, light = self._hits(level), self.traffic_light(level)
        tests = {
            "Kupiec": self.kupiec(level).pvalue,
            "Christoffersen independence": self.christoffersen(level, "independence").pvalue,
            "Christoffersen coverage": self.christoffersen(level).pvalue,
            "Acerbi-Szekely shortfall": self.acerbi_szekely(level).pvalue,
        }
        if self._ranks is not None:
            tests["Du-Escanciano shortfall"] = self.du_escanciano(level).pvalue
        return {
            "Exceptions": str(hits.sum()),
            "Expected": f"{level * hits.size:.1f}",
            **{f"{name} p": f"{pvalue:.3f}" for name, pvalue in tests.items()},
            f"Traffic light, last {light.nobs}": f"{light.zone} ({light.exceptions})",
            "Quantile loss": number(self.quantile_loss(level)),
            "Fissler-Ziegel loss": number(self.fz_loss(level)),
            "Next value at risk": number(self.value_at_risk(level).iloc[-1]),
            "Next expected shortfall": number(self.expected_shortfall(level).iloc[-1]),
        }

    def plot(self, level: float | None = None, ax: Any = None) -> Any:
        """Draw the returns against the value at risk, and return the figure."""
        title = f"{self.description['Dep. Variable:']}: out-of-sample risk"
        what = "return" if self.horizon == 1 else f"{self.horizon}-period return"
        return draw_risk(self.scored, self._level(level), title, what, self.unit, ax)

    def save(self, fname: Any) -> None:
        """Write to a path or an open binary file, which ``pickle.load`` opens."""
        files.write(self, fname)

    def __repr__(self) -> str:
        last = self.forecasts.tail().to_string(float_format=number)
        return f"Backtest with {len(self.params)} refit(s); the last forecasts:\n{last}"
