"""How the estimates depend on the trimming."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.estimate import estimate
from .._fitting.filtered import Filtered
from .._values import Value
from . import drawing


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
    """

    table: pd.DataFrame
    bse: pd.DataFrame

    def plot(self) -> Any:
        """Draw each estimate with its 95% interval.

        Returns
        -------
        matplotlib.figure.Figure
        """
        figure, panels = drawing.panels(self.bse.shape[1], columns=2)
        fractions, failed = self.table.index.to_numpy(), ~self.table["converged"].to_numpy()
        for ax, name in zip(panels, self.bse):
            estimate, errors = self.table[name].to_numpy(float), self.bse[name].to_numpy(float)
            reach = np.where(np.isfinite(errors), 1.96 * errors, np.nan)
            ax.fill_between(
                fractions, estimate - reach, estimate + reach, color=drawing.BLUE, alpha=0.2, lw=0
            )
            ax.plot(fractions, estimate, "o-", color=drawing.BLUE, ms=4)
            if failed.any():
                ax.plot(
                    fractions[failed],
                    estimate[failed],
                    "x",
                    color=drawing.RED,
                    ms=9,
                    label="not converged",
                )
                ax.legend(frameon=False)
            ax.set(xscale="log", xlabel="trimming fraction", title=drawing.plain(name))
            ax.set_xticks(fractions, [f"{value:g}" for value in fractions], minor=False)
            ax.minorticks_off()
        return figure

    def __repr__(self) -> str:
        return repr(self.table)


def trimming_sensitivity(
    filtered: Filtered, fractions: Sequence[float] = (0.01, 0.025, 0.05, 0.1, 0.2)
) -> TrimmingSensitivity:
    """Fit again with more and less trimming, to see whether a conclusion depends on it.

    Parameters
    ----------
    fractions : sequence of float
        Values of the paper's lambda in ``k2 = lambda * n / ln n``. The default fit has 0.025.

    Returns
    -------
    TrimmingSensitivity
        Print it, or call its ``plot()``.
    """
    filtered.require_own_fit("Trimming sensitivity")
    problem, method, options = filtered.problem, filtered.fit.method, filtered.fit.options
    fits = [estimate(problem, method.with_fraction(value), options) for value in fractions]
    taken = ("k1", "k2", "persistence", "converged")
    names = [f"{name} (coef)" if name in taken else name for name in problem.names]
    rows = [
        dict(zip(("k1", "k2"), fit.method.criterion(problem.nobs).fractiles))
        | dict(zip(names, fit.params))
        | {
            "persistence": Filtered(problem, fit).persistence(fit.params),
            "converged": fit.outcome.converged,
        }
        for fit in fits
    ]
    index = pd.Index(fractions, name="fraction")
    errors = pd.DataFrame([fit.errors for fit in fits], index, names)
    return TrimmingSensitivity(pd.DataFrame(rows, index), errors)
