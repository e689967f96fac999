"""Several fits side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .._display.tables import Report, Table, number
from .results import GARCHResults, filtered_of

_FINER = ("sample", "settings", "trimming", "errors")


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
            "robust_bic": ".2f",
            "persistence": ".4f",
            "tail_index": ".2f",
        }
        self.statistics = pd.DataFrame(
            {name: [getattr(fit, key) for key in formats] for name, fit in fits.items()},
            list(formats),
        )
        facts = differences(list(fits.values()))
        rows = [
            [kind, *(f"{value} " for value in values)]
            for kind, values in facts.items()
            if not all(value in label for value, label in zip(values, fits))
        ]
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
            notes.append("The samples differ, so llf and the criteria are not comparable.")
        super().__init__([Table(rows, ["", *fits])], notes)


def _facts(fit: GARCHResults) -> dict[str, str]:
    problem, found = filtered_of(fit).problem, filtered_of(fit).fit
    process, method, sample = problem.process, found.method, problem.sample
    counts = method.tuning.fractiles if method.tuning and method.trims else None
    return {
        "estimator": method.label,
        "series": sample.name,
        "mean": f"{process.mean.describe(process.k_exog)} mean",
        "variance": process.vol.name + "-X" * bool(process.k_exog_vol),
        "distribution": problem.distribution.key,
        "cap": "no cap" if process.cap is None else f"cap {process.cap:g}",
        "penalty": "unpenalised" if method.penalty is None else "penalised",
        "stationary": "stationary" if problem.constraints.stationary else "unconstrained",
        "restriction": "free" if problem.constraints.restriction is None else "restricted",
        # These follow from the above as often as not, so they come last.
        "sample": f"{sample.label(0)} to {sample.label(-1)}",
        "settings": " ".join(filter(None, (method.transform, method.level_rule))) or "plain",
        "trimming": "untrimmed" if counts is None else f"trim {counts.k1}, {counts.k2}",
        "errors": found.options.cov_type,
    }


def differences(fits: Sequence[GARCHResults], just_enough: bool = False) -> dict[str, list[str]]:
    """What the fits do not all share. Finer points come only if they tell more fits apart.

    With `just_enough`, so do all the others.
    """
    facts, found = [_facts(fit) for fit in fits], dict[str, list[str]]()
    for kind in facts[0] if facts else ():
        values, told_apart = [fact[kind] for fact in facts], len(set(zip(*found.values())))
        always = not (just_enough or kind in _FINER) and len(set(values)) > 1
        if always or len(set(zip(values, *found.values()))) > max(told_apart, 1):
            found[kind] = values
    return found


def _labels(fits: Sequence[GARCHResults]) -> list[str]:
    estimators, found = [_facts(fit)["estimator"] for fit in fits], differences(fits, True)
    if len(set(estimators)) == len(fits) or not found:
        return estimators
    return [", ".join(values) for values in zip(*found.values())]


def _results_in(item: Any) -> GARCHResults:
    fit = getattr(item, "results", item)  # an arch-style result holds one of ours
    if not isinstance(fit, GARCHResults):
        raise TypeError(f"compare takes fitted results of this package, not {type(item).__name__}.")
    return fit


def compare(*fits: Any, **named: GARCHResults) -> Comparison:
    """Set fits side by side in one table.

    Parameters
    ----------
    *fits : GARCHResults, or one sequence or mapping of them
        Unless a mapping names them, each is labelled by its estimator, and where that is
        not enough by what else differs.
    **named : GARCHResults
        More fits, labelled by keyword.

    Returns
    -------
    Comparison
        Print it, use ``as_html()`` or ``as_latex()``, or read `params`, `bse` and `statistics`.
    """
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = list(given.items()) if isinstance(given, Mapping) else [(None, fit) for fit in given]
    found = [(name, _results_in(item)) for name, item in [*pairs, *named.items()]]
    made_up = iter(_labels([fit for name, fit in found if name is None]))
    labelled: dict[str, GARCHResults] = {}
    for name, fit in found:
        label = next(made_up) if name is None else str(name)
        labelled[f"{label} ({len(labelled) + 1})" if label in labelled else label] = fit
    if not labelled:
        raise ValueError("compare needs at least one fit.")
    return Comparison(labelled)
