"""Backtests side by side, and the `compare` that takes those or fits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.sandwich_covariance import S_hac_simple

from .._display.tables import Report, Table, number
from .._input.messages import show_label
from .._results import fit_comparison as comparison
from .._typing import Array
from .backtest import Backtest

_FEWEST = 30
_WIDEST_HEADINGS = 56  # characters in all; longer labels go under the table


class BacktestComparison(Report):
    """Mean losses over the periods that all the backtests share. It prints like a summary.

    Attributes
    ----------
    losses : pandas.DataFrame
        A row for each loss, and a column for each backtest. Lower is better.
    statistics, pvalues : pandas.DataFrame
        Diebold-Mariano tests against the first backtest: negative if it is beaten, and two-sided.
    nobs : int
        The periods compared.
    """

    def __init__(self, backtests: Mapping[str, Backtest]) -> None:
        base = next(iter(backtests.values()))
        periods, daily = _shared_periods(backtests), [run.losses for run in backtests.values()]
        kinds = [kind for kind in daily[0] if all(kind in table for table in daily)]
        values = np.array([t.loc[at, kinds] for t, at in zip(daily, periods)])
        self.nobs, labels = values.shape[1], list(backtests)
        tests = [[diebold_mariano(d, base.horizon) for d in (v - values[0]).T] for v in values]
        self.losses = pd.DataFrame(values.mean(axis=1).T, kinds, labels)
        self.statistics, self.pvalues = (pd.DataFrame(t, kinds, labels) for t in np.array(tests).T)
        rows = []
        for kind in kinds:
            rows.append([kind, *(f"{number(loss)} " for loss in self.losses.loc[kind])])
            rows.append(
                ["", *("" if np.isnan(p) else f"({p:.3f})" for p in self.pvalues.loc[kind])]
            )
        for level in base.levels:
            if all(level in run.levels for run in backtests.values()):
                hits = (run.exceptions(level)[at] for run, at in zip(backtests.values(), periods))
                rows.append([f"exceptions {100 * level:g}%", *(f"{h.mean():.2%} " for h in hits)])
        dates = daily[0].index[periods[0]]
        numbered = sum(map(len, labels)) > _WIDEST_HEADINGS
        headings = [f"[{i}]" for i in range(1, len(labels) + 1)] if numbered else labels
        notes = [
            *(f"{heading} {label}" for heading, label in zip(headings, labels) if numbered),
            f"Mean losses in {self.nobs} periods, from {show_label(dates[0])} to "
            f"{show_label(dates[-1])}. Lower is better.",
            f"In parentheses, two-sided Diebold-Mariano p-values against {headings[0]}.",
            *_differences(backtests, dates),
        ]
        super().__init__([Table(rows, ["", *headings], "Backtests Compared")], notes)


def diebold_mariano(differences: Array, horizon: int) -> tuple[float, float]:
    """The t statistic of a mean difference in loss, and its two-sided p-value."""
    count, mean = differences.size, float(differences.mean())
    # Overlapping periods are correlated for `horizon` lags, which Bartlett's weights discount.
    lags = min(int(count ** (1 / 3)) + 2 * (horizon - 1), count - 1)
    if not (variance := S_hac_simple(differences - mean, lags).item()) > 0:
        return math.nan, math.nan
    statistic = mean * count / math.sqrt(variance)
    # The variance is worth about this many degrees of freedom, few when the lags are many.
    return statistic, 2 * float(special.stdtr(1.5 * count / (lags + 1), -abs(statistic)))


def _shared_periods(backtests: Mapping[str, Backtest]) -> list[Array]:
    """Which of its scored periods each backtest has in common with all the others."""
    first = next(iter(backtests))
    if len({run.horizon for run in backtests.values()}) > 1:
        raise ValueError("The backtests have different horizons. Compare those of one horizon.")
    scored = [run.scored["return"] for run in backtests.values()]
    marks = [np.all([y.index.isin(other.index) for other in scored], axis=0) for y in scored]
    if (count := marks[0].sum()) < _FEWEST:
        raise ValueError(
            f"The backtests share {count} scored periods, and a test needs {_FEWEST}. Run them on "
            "the same returns, with the same index."
        )
    ours = scored[0][marks[0]].to_numpy()
    for name, y, at in zip(backtests, scored, marks):
        if at.sum() != count or not np.allclose(y[at], ours, 1e-6, 1e-9 * np.abs(ours).mean()):
            raise ValueError(
                f"{name} and {first} forecast different returns, so their losses cannot be "
                "compared. Run them on the same series or portfolio, in the same units."
            )
    return marks


def _differences(backtests: Mapping[str, Backtest], dates: pd.Index) -> Iterator[str]:
    if any(len(run.scored) > len(dates) for run in backtests.values()):
        yield "Periods that only some of the backtests scored are left out."
    if len({frozenset(run.levels) for run in backtests.values()}) > 1:
        yield "Levels that only some of the backtests have are left out."
    if any(run.suspects.index.get_level_values(-1).isin(dates).any() for run in backtests.values()):
        yield "Likely errors in the data are scored too, and can decide a mean; see each .suspects."


def _labels(backtests: Sequence[Backtest]) -> list[str]:
    """What tells each backtest from the others; if nothing does, its model."""
    facts = pd.DataFrame([run.description for run in backtests]).drop(columns="Dep. Variable:")
    keys = [key for key, column in facts.items() if column.nunique() > 1] or ["Vol Model:"]
    return [
        ", ".join(_phrase(key, run.description[key]) for key in keys if key in run.description)
        for run in backtests
    ]


def _phrase(key: str, value: str) -> str:
    if key == "Cap:":
        return "no cap" if value == "none" else f"cap {value}"
    forms = {"Refit Every:": "refit every {}", "Mean Model:": "{} mean", "Correlation:": "{} corr."}
    return forms.get(key, "{}").format(value)


def compare(*fits: Any, **named: Any) -> Any:
    """Set fits, or backtests, side by side in one table.

    Parameters
    ----------
    *fits : GARCHResults or Backtest, or one sequence or mapping of them
        Unless a mapping names them, each gets a label from its model.
    **named : GARCHResults or Backtest
        More, labelled by keyword.

    Returns
    -------
    Comparison or BacktestComparison
        Print it, or use ``as_html()`` or ``as_latex()``. For fits, read `params`, `bse` and
        `statistics`. For backtests, read `losses`, and the `statistics` and `pvalues` of
        Diebold-Mariano tests against the first.
    """
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = list(given.items()) if isinstance(given, Mapping) else [(None, fit) for fit in given]
    pairs = [*pairs, *named.items()]
    if not any(kinds := [isinstance(item, Backtest) for _, item in pairs]):
        return comparison.compare(*fits, **named)
    if not all(kinds):
        raise TypeError("compare takes either fits or backtests, not both at once.")
    labelled: dict[str, Backtest] = {}
    for (name, run), own in zip(pairs, _labels([run for _, run in pairs])):
        label = own if name is None else str(name)
        labelled[f"{label} ({len(labelled) + 1})" if label in labelled else label] = run
    return BacktestComparison(labelled)
