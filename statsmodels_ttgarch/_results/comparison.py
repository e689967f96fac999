"""Several fits side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .results import GARCHResults, filtered_of
from .tables import Report, Table, number


class Comparison(Report):
    """A table of fits, which prints like a summary.

    Attributes
    ----------
    params, bse, statistics : pandas.DataFrame
        The numbers, with a column for each fit.
    """

    def __init__(self, fits: Mapping[str, GARCHResults]) -> None:
        self.params = pd.concat({name: fit.params for name, fit in fits.items()}, axis=1)
        self.bse = pd.concat({name: fit.bse for name, fit in fits.items()}, axis=1)
        formats = {
            "nobs": "d",
            "llf": ".2f",
            "aic": ".2f",
            "bic": ".2f",
            "persistence": ".4f",
            "tail_index": ".2f",
        }
        self.statistics = pd.DataFrame(
            {name: [getattr(fit, key) for key in formats] for name, fit in fits.items()},
            list(formats),
        )
        rows = []
        for name in self.params.index:
            rows.append(
                [name, *("" if pd.isna(v) else f"{number(v)} " for v in self.params.loc[name])]
            )
            rows.append(["", *("" if pd.isna(v) else f"({number(v)})" for v in self.bse.loc[name])])
        rows += [
            [key, *(f"{getattr(fit, key):{form}} " for fit in fits.values())]
            for key, form in formats.items()
        ]
        rows.append(["converged", *("yes " if fit.converged else "NO " for fit in fits.values())])
        notes = ["Standard errors in parentheses."]
        if own := [name for name, fit in fits.items() if filtered_of(fit).scale != 1]:
            notes.append(
                f"omega and alpha are on the estimator's own scale for {', '.join(own)}; "
                "level='tail' makes them comparable."
            )
        if len({(fit.nobs, float(filtered_of(fit).run.data.y.sum())) for fit in fits.values()}) > 1:
            notes.append("The samples differ, so llf, aic and bic are not comparable.")
        super().__init__([Table(rows, ["", *fits])], notes)


def compare(*fits: Any, **named: GARCHResults) -> Comparison:
    """Set fits side by side in one table.

    Parameters
    ----------
    *fits : GARCHResults, or one sequence or mapping of them
        Unless a mapping names them, each is labelled by its estimator.
    **named : GARCHResults
        More fits, labelled by keyword.

    Returns
    -------
    Comparison
        Print it, use ``as_html()`` or ``as_latex()``, or read `params`, `bse` and `statistics`.
    """
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = list(given.items()) if isinstance(given, Mapping) else [(None, fit) for fit in given]
    labelled: dict[str, GARCHResults] = {}
    for name, item in [*pairs, *named.items()]:
        fit = getattr(item, "results", item)  # an arch-style result holds one of ours
        if not isinstance(fit, GARCHResults):
            raise TypeError(
                f"compare takes fitted results of this package, not {type(item).__name__}."
            )
        label = filtered_of(fit).fit.method.label if name is None else str(name)
        labelled[f"{label} ({len(labelled) + 1})" if label in labelled else label] = fit
    if not labelled:
        raise ValueError("compare needs at least one fit.")
    return Comparison(labelled)
