"""How the estimates depend on the trimming."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._criteria.terms import Criterion
from .._display import drawing
from .._display.tables import common_format
from .._fitting.estimate import estimate
from .._fitting.filtered import Filtered
from .._values import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class TrimmingSensitivity(Value):
    """Estimates across the trimming fraction. Each table has a row for each fraction.

    Attributes
    ----------
    table : pandas.DataFrame
        The fractiles, the estimates, the persistence and whether the fit converged. A regressor
        with the name of one of those columns has "(coef)" after it.
    bse : pandas.DataFrame
        The standard errors.
    fit : pandas.Series
        The same columns as `table`, for the fit itself. It need not be any row: by default
        `dist="t"` trims next to nothing.
    """

    table: pd.DataFrame
    bse: pd.DataFrame
    fit: pd.Series | None = None

    def plot(self) -> "Figure":
        """Draw each estimate with its 95% interval, and the fit's own as a dashed line.

        Returns
        -------
        matplotlib.figure.Figure
        """
        count = self.bse.shape[1]
        figure, panels = drawing.panels(count, columns=2 if count <= 4 else 3)
        fractions = self.table.index.to_numpy()
        failed = ~self.table["converged"].to_numpy()
        for ax, name in zip(panels, self.bse):
            estimate = self.table[name].to_numpy(float)
            errors = self.bse[name].to_numpy(float)
            reach = np.where(np.isfinite(errors), 1.96 * errors, np.nan)
            ax.fill_between(
                fractions, estimate - reach, estimate + reach, color=drawing.BLUE, alpha=0.2, lw=0
            )
            ax.plot(fractions, estimate, "o-", color=drawing.BLUE, ms=4)
            if self.fit is not None:
                ax.axhline(self.fit[name], color="black", ls="--", lw=1, label="the fit")
            if failed.any():
                ax.plot(
                    fractions[failed],
                    estimate[failed],
                    "x",
                    color=drawing.RED,
                    ms=9,
                    label="not converged",
                )
            ax.set(xscale="log", xlabel="trimming fraction", ylabel="estimate")
            ax.set_title(drawing.plain(name))
            ax.set_xticks(fractions, [f"{value:g}" for value in fractions], minor=False)
            ax.minorticks_off()
        figure.suptitle("Estimates and 95% intervals, by how much is trimmed")
        if panels[0].get_legend_handles_labels()[0]:
            panels[0].legend(frameon=False)
        return figure

    def __repr__(self) -> str:
        table = self.table
        if self.fit is not None:
            own = pd.DataFrame([self.fit.to_dict()], ["the fit"])
            table = pd.concat([own, table]).rename_axis(table.index.name)
        figures = table.select_dtypes(float)
        formats = {name: common_format(figures[name]) for name in figures}
        legend = "k1 and k2 count the smallest and the largest shocks that are trimmed."
        return f"{table.to_string(formatters=formats)}\n{legend}"


def trimming_sensitivity(
    filtered: Filtered, fractions: Sequence[float] = (0.01, 0.025, 0.05, 0.1, 0.2)
) -> TrimmingSensitivity:
    """Fit again with more and less trimming, to see whether a conclusion depends on it.

    Parameters
    ----------
    fractions : sequence of float
        Values of the paper's lambda in ``k2 = lambda * n / ln n``. With normal errors the
        default fit has 0.025. Every row trims, even if the fit does not, as with `dist="t"`.

    Returns
    -------
    TrimmingSensitivity
        Print it, or call its ``plot()``.
    """
    filtered.require_own_fit("Trimming sensitivity")
    problem = filtered.problem
    method = filtered.fit.method
    options = filtered.fit.options
    if not problem.names:
        raise ValueError(f"{problem.process.vol.name} with this mean has no estimates to vary.")
    fits = [estimate(problem, method.with_fraction(value), options) for value in fractions]
    taken = ("k1", "k2", "persistence", "converged")
    names = [f"{name} (coef)" if name in taken else name for name in problem.names]
    own, *rows = [
        dict(zip(("k1", "k2"), _counts(fit.method.criterion(problem.nobs))))
        | dict(zip(names, fit.params))
        | {
            "persistence": Filtered(problem, fit).persistence(fit.params),
            "converged": fit.outcome.converged,
        }
        for fit in (filtered.fit, *fits)
    ]
    index = pd.Index(fractions, name="fraction")
    errors = pd.DataFrame([fit.errors for fit in fits], index, names)
    return TrimmingSensitivity(pd.DataFrame(rows, index), errors, pd.Series(own, name="fit"))


def _counts(criterion: Criterion) -> tuple[int, ...]:
    return criterion.fractiles[:2] if criterion.trims else (0, 0)
