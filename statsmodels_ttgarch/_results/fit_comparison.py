"""Several fits side by side."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._display import latex
from .._display.tables import Report, Table, number
from .._input.options import WrongType, number_between
from .members import FitMembers
from .parameter_labels import GROUPS, Label, in_table_order, labels_of
from .results import GARCHResults, filtered_of

# These facts follow from the others as often as not.
_FINER = ("sample", "settings", "trimming", "errors")
_NEWS = {None: "closes", "range": "ranges", "bars": "whole bars", "realised": "realised variances"}
_USUAL_STARS = (0.1, 0.05, 0.01)


class _Statistic(NamedTuple):
    attribute: str
    words: str
    form: str


_STATISTICS = (
    _Statistic("nobs", "Observations", "d"),
    _Statistic("llf", "Log-likelihood", ".2f"),
    _Statistic("aic", "AIC", ".2f"),
    _Statistic("bic", "BIC", ".2f"),
    _Statistic("robust_bic", "Robust BIC", ".2f"),
    _Statistic("persistence", "Persistence", ".4f"),
    _Statistic("tail_index", "Tail index", ".2f"),
)


class _Cell(NamedTuple):
    text: str
    latex: str


_EMPTY = _Cell("", "")
_Rows = list[list[_Cell]]


class Comparison(Report):
    """A table of fits, which prints like a summary.

    Attributes
    ----------
    params, bse : pandas.DataFrame
        A column for each fit, and a row for each parameter: those of the mean, then the variance,
        then the distribution. A fit has NaN for a parameter that it lacks.
    statistics : pandas.DataFrame
        A column for each fit, and the rows "nobs", "llf", "aic", "bic", "robust_bic",
        "persistence" and "tail_index".
    """

    params: pd.DataFrame
    bse: pd.DataFrame
    statistics: pd.DataFrame

    def __init__(self, fits: Mapping[str, GARCHResults], stars: Sequence[float] = ()) -> None:
        results = list(fits.values())
        labels = in_table_order(labels_of(filtered_of(fit).problem) for fit in results)
        names = list(dict.fromkeys(label.name for label in labels))
        self.params = pd.DataFrame({name: fit.params for name, fit in fits.items()}, names)
        self.bse = pd.DataFrame({name: fit.bse for name, fit in fits.items()}, names)
        keys = [statistic.attribute for statistic in _STATISTICS]
        self.statistics = pd.DataFrame(
            {name: [getattr(fit, key) for key in keys] for name, fit in fits.items()}, keys
        )

        writer = _Writer(results, stars)
        blocks = [writer.facts(list(fits))]
        for group in GROUPS:
            blocks.append(writer.group(group, [label for label in labels if label.group == group]))
        blocks.append(writer.statistics())
        table = _table([block for block in blocks if block], list(fits))
        super().__init__([table], list(_notes(fits, stars)))


def _table(blocks: list[_Rows], headings: list[str]) -> Table:
    rows = [row for block in blocks for row in block]
    return Table(
        [[cell.text for cell in row] for row in rows],
        ["", *headings],
        latex_rows=[[cell.latex for cell in row] for row in rows],
        groups=np.cumsum([len(block) for block in blocks])[:-1].tolist(),
        centred=True,
    )


class _Writer:
    """The rows of a comparison. Each cell leaves room for stars, so that its digits line up."""

    def __init__(self, fits: Sequence[GARCHResults], stars: Sequence[float]) -> None:
        self.fits = fits
        self.stars = stars
        self.names_by_row = [
            {label.row: label.name for label in labels_of(filtered_of(fit).problem)} for fit in fits
        ]

    def _cell(self, text: str, markup: str, suffix: str = "") -> _Cell:
        """A cell whose `suffix`, the stars or a closing bracket, hangs to the right of its text."""
        return _Cell(text + suffix.ljust(max(len(self.stars), 1)), markup)

    def _words(self, words: str) -> _Cell:
        return self._cell(words, latex.text(words))

    def _figure(self, shown: str, stars: str = "") -> _Cell:
        markup = latex.figure(shown)
        if stars:
            markup += f"$^{{{stars}}}$"
        return self._cell(shown, markup, stars)

    def _error(self, error: float) -> _Cell:
        if np.isnan(error):
            return _EMPTY
        shown = number(error)
        return self._cell(f"({shown}", f"({latex.figure(shown)})", ")")

    def facts(self, headings: list[str]) -> _Rows:
        """What differs between the fits, unless their headings say it."""
        return [
            [_Cell(kind, kind.capitalize()), *map(self._words, values)]
            for kind, values in differences(self.fits).items()
            if not all(value in heading for value, heading in zip(values, headings))
        ]

    def group(self, title: str, labels: list[Label]) -> _Rows:
        """A title, and two rows for each parameter: the estimates and their standard errors."""
        if not labels:
            return []
        rows = [[_Cell(title, rf"\textit{{{title}}}"), *(_EMPTY for _ in self.fits)]]
        lags = [label.name.rpartition("[") for label in labels if label.is_lag]
        several_series = len({series for series, _, _ in lags}) > 1
        for label in {label.row: label for label in labels}.values():
            name = label.name
            if label.is_lag and several_series:
                name = "y[" + name.rpartition("[")[-1]
            rows += self._parameter(label, name)
        return rows

    def _parameter(self, label: Label, name: str) -> _Rows:
        estimates = [_Cell(name, label.symbol or latex.text(name))]
        errors = [_EMPTY]
        for fit, names in zip(self.fits, self.names_by_row):
            if label.row not in names:
                estimates.append(_EMPTY)
                errors.append(_EMPTY)
                continue
            own_name = names[label.row]
            stars = "".join("*" for level in self.stars if fit.pvalues[own_name] < level)
            estimates.append(self._figure(number(fit.params[own_name]), stars))
            errors.append(self._error(fit.bse[own_name]))
        return [estimates, errors]

    def statistics(self) -> _Rows:
        """A row for each statistic, and one on convergence."""
        rows = []
        for statistic in _STATISTICS:
            values = [getattr(fit, statistic.attribute) for fit in self.fits]
            cells = [self._figure(format(value, statistic.form)) for value in values]
            rows.append([_Cell(statistic.attribute, statistic.words), *cells])
        verdicts = [self._words("yes" if fit.converged else "NO") for fit in self.fits]
        return [*rows, [_Cell("converged", "Converged"), *verdicts]]


def _notes(fits: Mapping[str, GARCHResults], stars: Sequence[float]) -> Iterator[str]:
    note = "Standard errors in parentheses."
    if stars:
        key = [f"{'*' * count} p<{level:g}" for count, level in enumerate(stars, 1)]
        note += f" Two-sided tests of zero: {', '.join(key)}."
    yield note
    on_own_scale = [name for name, fit in fits.items() if filtered_of(fit).scale != 1]
    if on_own_scale:
        yield (
            f"omega and alpha are on the estimator's own scale for {', '.join(on_own_scale)}; "
            "level='tail' makes them comparable."
        )
    samples = {(fit.nobs, float(filtered_of(fit).run.data.y.sum())) for fit in fits.values()}
    if len(samples) > 1:
        yield "The samples differ, so the log-likelihoods and the criteria are not comparable."


def _facts(fit: GARCHResults) -> dict[str, str]:
    """The choices behind a fit, in words. Those that are `_FINER` come last."""
    problem = filtered_of(fit).problem
    process = problem.process
    sample = problem.sample
    constraints = problem.constraints
    method = filtered_of(fit).fit.method
    counts = method.tuning.fractiles if method.tuning and method.trims else None
    return {
        "estimator": method.label,
        "series": sample.name,
        "mean": f"{process.mean.describe(process.k_exog)} mean",
        "variance": f"{process.vol.name}-X" if process.k_exog_vol else process.vol.name,
        "news": _NEWS[process.news],
        "distribution": problem.distribution.key,
        "cap": "no cap" if process.cap is None else f"cap {process.cap:g}",
        "penalty": "unpenalised" if method.penalty is None else "penalised",
        "stationary": "stationary" if constraints.stationary else "unconstrained",
        "long run": "targeted" if constraints.variance_targeting else "estimated",
        "restriction": "free" if constraints.restriction is None else "restricted",
        "sample": f"{sample.label(0)} to {sample.label(-1)}",
        "settings": " ".join(filter(None, (method.transform, method.level_rule))) or "plain",
        "trimming": "untrimmed" if counts is None else f"trim {counts.k1}, {counts.k2}",
        "errors": filtered_of(fit).fit.options.cov_type,
    }


def differences(fits: Sequence[GARCHResults], just_enough: bool = False) -> dict[str, list[str]]:
    """Each fact that the fits do not all share, with its value for each of them.

    A finer fact comes only if it tells more fits apart. With `just_enough`, so do all the others.
    """
    facts = [_facts(fit) for fit in fits]
    found: dict[str, list[str]] = {}
    for kind in facts[0] if facts else ():
        values = [own[kind] for own in facts]
        if just_enough or kind in _FINER:
            is_shown = _count_distinct([*found.values(), values]) > _count_distinct(found.values())
        else:
            is_shown = len(set(values)) > 1
        if is_shown:
            found[kind] = values
    return found


def _count_distinct(facts: Iterable[list[str]]) -> int:
    """How many different fits these facts describe."""
    return max(len(set(zip(*facts))), 1)


def _headings(fits: Sequence[GARCHResults]) -> list[str]:
    """The estimators if they all differ, and otherwise just enough to tell the fits apart."""
    estimators = [_facts(fit)["estimator"] for fit in fits]
    found = differences(fits, just_enough=True)
    if len(set(estimators)) == len(fits) or not found:
        return estimators
    return [", ".join(values) for values in zip(*found.values())]


def _results_in(item: Any) -> GARCHResults:
    fit = getattr(item, "results", item)  # an arch-style result holds one of ours
    if not isinstance(fit, GARCHResults):
        raise TypeError(f"compare takes fitted results of this package, not {type(item).__name__}.")
    return fit


def _star_levels(stars: Any) -> list[float]:
    """The p-values under which an estimate gains each further star."""
    if stars is None or isinstance(stars, bool | np.bool_):
        return list(_USUAL_STARS) if stars else []
    if not isinstance(stars, float | list | tuple | np.ndarray):
        raise WrongType(
            f"stars must be True, False or p-values such as (0.05, 0.01, 0.001), not {stars!r}."
        )
    levels = {number_between("each level of stars", level, 0, 1) for level in np.ravel(stars)}
    return sorted(levels, reverse=True)


def compare(*fits: Any, **named: Any) -> Comparison:
    """Set fits side by side in one table.

    Parameters
    ----------
    *fits : GARCHResults, or one sequence or mapping of them
        Unless a mapping names them, each is labelled by its estimator, and where that is
        not enough by what else differs.
    **named : GARCHResults
        More fits, labelled by keyword. Unless it is a fit, `stars` is an option: True marks the
        estimates whose p-values are under 0.1, 0.05 and 0.01, and a sequence gives other levels.

    Returns
    -------
    Comparison
        Print it, use ``as_html()`` or ``as_latex()``, or read `params`, `bse` and `statistics`.
    """
    stars_is_a_fit = isinstance(named.get("stars"), FitMembers)
    levels = [] if stars_is_a_fit else _star_levels(named.pop("stars", None))
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = list(given.items()) if isinstance(given, Mapping) else [(None, fit) for fit in given]
    found = [(name, _results_in(item)) for name, item in [*pairs, *named.items()]]
    if not found:
        raise ValueError("compare needs at least one fit.")
    made_up = iter(_headings([fit for name, fit in found if name is None]))
    by_heading: dict[str, GARCHResults] = {}
    for name, fit in found:
        heading = next(made_up) if name is None else str(name)
        if heading in by_heading:
            heading += f" ({len(by_heading) + 1})"
        by_heading[heading] = fit
    return Comparison(by_heading, levels)
