"""Backtests side by side, and the `compare` that takes those or fits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.sandwich_covariance import S_hac_simple

from .._display.tables import Report, Table
from .._input.alignment import rows_in
from .._input.messages import show_label
from .._results import fit_comparison as comparison
from .._results.results import GARCHResults
from .._risk.measures import risk_column
from .._typing import Array
from .backtest import Backtest, shown, telling_labels

_FEWEST = 30
_WIDEST_HEADINGS = 56  # characters in all; longer labels go under the table


class BacktestComparison(Report):
    """Mean losses over the periods that all the backtests share. It prints like a summary.

    Attributes
    ----------
    losses : pandas.DataFrame
        A row for each loss, and a column for each backtest. Lower is better. It is NaN where a
        backtest lacks the volatility or the shortfall that the loss needs.
    statistics, pvalues : pandas.DataFrame
        Diebold-Mariano tests against the first backtest, laid out like `losses`. A statistic is
        negative if the first is beaten, and the p-values are two-sided.
    nobs : int
        The periods compared.

    References
    ----------
    Diebold, F. X. and Mariano, R. S. (1995). Comparing predictive accuracy. *Journal of Business &
    Economic Statistics* 13, 253-263.
    """

    def __init__(self, backtests: Mapping[str, Backtest]) -> None:
        first = next(iter(backtests.values()))
        periods = _shared_periods(backtests)
        levels = [p for p in first.levels if all(p in run.levels for run in backtests.values())]
        kinds = _compared_losses(list(backtests.values()), levels)
        daily = {
            label: run.losses.loc[periods[label]].reindex(columns=kinds)
            for label, run in backtests.items()
        }
        baseline = next(iter(daily.values()))
        statistics = {}
        pvalues = {}
        for label, table in daily.items():
            gaps = table.to_numpy() - baseline.to_numpy()
            tests = [diebold_mariano(column, first.horizon) for column in gaps.T]
            statistics[label] = [test.statistic for test in tests]
            pvalues[label] = [test.pvalue for test in tests]
        means = {label: table.mean(skipna=False) for label, table in daily.items()}
        self.nobs: int = len(baseline)
        self.losses: pd.DataFrame = pd.DataFrame(means)
        self.statistics: pd.DataFrame = pd.DataFrame(statistics, kinds)
        self.pvalues: pd.DataFrame = pd.DataFrame(pvalues, kinds)

        unit = next((run.unit for run in backtests.values() if run.unit), None)
        rows = list(self._loss_rows(levels, unit))
        for level in levels:
            rates = (run.exceptions(level)[periods[name]].mean() for name, run in backtests.items())
            rows.append([risk_column("exceptions", level), *(f"{rate:.2%} " for rate in rates)])
        headings, key = _headings(list(backtests))
        dates = baseline.index
        notes = [
            *key,
            f"Mean losses in {self.nobs} periods, from {show_label(dates[0])} to "
            f"{show_label(dates[-1])}. Lower is better.",
            f"In parentheses, two-sided Diebold-Mariano p-values against {headings[0]}.",
            *_differences(backtests, dates),
        ]
        super().__init__([Table(rows, ["", *headings], "Backtests Compared")], notes)

    def _loss_rows(self, levels: Sequence[float], unit: str | None) -> Iterator[list[str]]:
        with_unit = [risk_column("quantile", level) for level in levels]
        for kind, means in self.losses.iterrows():
            own_unit = unit if kind in with_unit else None
            yield [kind, *(f"{shown(mean, own_unit)} " for mean in means)]
            yield ["", *("" if np.isnan(p) else f"({p:.3f})" for p in self.pvalues.loc[kind])]


class MeanDifference(NamedTuple):
    """The t statistic of a mean difference in loss, and its two-sided p-value."""

    statistic: float
    pvalue: float


def diebold_mariano(differences: Array, horizon: int) -> MeanDifference:
    """The test of a vector of differences in loss, each over this many periods."""
    count = differences.size
    mean = float(differences.mean())
    # Overlapping periods are correlated for `horizon` lags, which Bartlett's weights discount.
    lags = min(int(count ** (1 / 3)) + 2 * (horizon - 1), count - 1)
    variance = S_hac_simple(differences - mean, lags).item()
    if not variance > 0:
        return MeanDifference(math.nan, math.nan)
    statistic = mean * count / math.sqrt(variance)
    # The variance is worth about this many degrees of freedom, few when the lags are many.
    degrees = 1.5 * count / (lags + 1)
    return MeanDifference(statistic, 2 * float(special.stdtr(degrees, -abs(statistic))))


def _compared_losses(backtests: Sequence[Backtest], levels: Sequence[float]) -> list[str]:
    """The losses at these levels that at least two of the backtests have, or a lone one has."""
    kinds = ["QLIKE", *(risk_column(loss, p) for p in levels for loss in ("quantile", "FZ"))]
    known = [set(run.losses) for run in backtests]
    needed = min(2, len(backtests))
    compared = [kind for kind in kinds if sum(kind in own for own in known) >= needed]
    if not compared:
        raise ValueError(
            f"The backtests have no level in common: {[run.levels for run in backtests]}. Run "
            "them at the same levels."
        )
    return compared


def _shared_periods(backtests: Mapping[str, Backtest]) -> dict[str, Array]:
    """For each backtest, a mask of the scored periods that all the others have too."""
    if len({run.horizon for run in backtests.values()}) > 1:
        raise ValueError("The backtests have different horizons. Compare those of one horizon.")
    returns = {label: run.scored["return"] for label, run in backtests.items()}
    shared = {
        label: np.all([_among(own.index, other.index) for other in returns.values()], axis=0)
        for label, own in returns.items()
    }
    first = next(iter(backtests))
    expected = returns[first][shared[first]].to_numpy()
    if expected.size < _FEWEST:
        raise ValueError(
            f"The backtests share {expected.size} scored periods, and a test needs {_FEWEST}. Run "
            "them on the same returns, with the same index."
        )
    # A file of profits is rounded, often to cents or to whole amounts.
    tolerance = 1e-3 * np.abs(expected).mean()
    for label, own in returns.items():
        found = own[shared[label]].to_numpy()
        if found.size != expected.size or not np.allclose(found, expected, 1e-6, tolerance):
            raise ValueError(
                f"{label} and {first} forecast different returns, so their losses cannot be "
                "compared. Run them on the same series or portfolio, in the same units."
            )
    return shared


def _among(labels: pd.Index, others: pd.Index) -> Array:
    """Whether each period is among the others, which may spell or time their dates differently."""
    found = labels.isin(others) if labels.dtype == others.dtype else np.zeros(len(labels), bool)
    if found.any() or not others.is_unique:
        return found
    return rows_in(others, labels) >= 0


def _headings(labels: list[str]) -> tuple[list[str], list[str]]:
    """The columns' headings, and a key to them if the labels are too long for that."""
    if sum(map(len, labels)) <= _WIDEST_HEADINGS:
        return labels, []
    headings = [f"[{number}]" for number in range(1, len(labels) + 1)]
    return headings, [f"{heading} {label}" for heading, label in zip(headings, labels)]


def _differences(backtests: Mapping[str, Backtest], dates: pd.Index) -> Iterator[str]:
    if any(len(run.scored) > len(dates) for run in backtests.values()):
        yield "Periods that only some of the backtests scored are left out."
    if len({frozenset(run.levels) for run in backtests.values()}) > 1:
        yield "Levels that only some of the backtests have are left out."
    if any(run.suspects.index.get_level_values(-1).isin(dates).any() for run in backtests.values()):
        yield "Likely errors in the data are scored too, and can decide a mean; see each .suspects."
    for label, run in backtests.items():
        yield from (f"{label}: {remark}" for remark in run._remarks)


@overload
def compare(first: Backtest, /, *fits: Backtest, **named: Backtest) -> BacktestComparison: ...


@overload
def compare(first: GARCHResults, /, *fits: GARCHResults, **named: Any) -> comparison.Comparison: ...


@overload
def compare(*fits: Any, **named: Any) -> Any: ...


def compare(*fits: Any, **named: Any) -> comparison.Comparison | BacktestComparison:
    """Set fits, or backtests, side by side in one table.

    Parameters
    ----------
    *fits : GARCHResults or Backtest, or one sequence or mapping of them
        Unless a mapping names them, each gets a label from its model.
    **named : GARCHResults or Backtest
        More, labelled by keyword. With fits, `stars` is an option: True marks the estimates whose
        p-values are under 0.1, 0.05 and 0.01, and a sequence gives other levels.

    Returns
    -------
    Comparison or BacktestComparison
        Print it, or use ``as_html()`` or ``as_latex()``. For fits, read `params`, `bse` and
        `statistics`. For backtests, read `losses`, and the `statistics` and `pvalues` of
        Diebold-Mariano tests against the first. Each has a column for each fit or backtest.
    """
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = list(given.items()) if isinstance(given, Mapping) else [(None, fit) for fit in given]
    pairs = [*pairs, *named.items()]
    backtests = [item for _, item in pairs if isinstance(item, Backtest)]
    if not backtests:
        return comparison.compare(*fits, **named)
    if len(backtests) < len(pairs):
        raise TypeError(
            "compare takes either fits or backtests, not both at once. Backtests have no options: "
            "a keyword is the label of one more."
        )
    labelled: dict[str, Backtest] = {}
    for (name, run), own in zip(pairs, telling_labels(backtests)):
        label = own if name is None else str(name)
        if label in labelled:
            label = f"{label} ({len(labelled) + 1})"
        labelled[label] = run
    return BacktestComparison(labelled)
