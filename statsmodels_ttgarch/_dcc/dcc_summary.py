"""The summary and the plot of a fitted DCC."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._batch.many_summary import facts_table, model_facts, spread_table
from .._correlation.assets import Assets
from .._correlation.estimation import delta_of
from .._correlation.joint import JointModel
from .._correlation.maximum import MOST_PERSISTENCE
from .._correlation.recursion import Recursion
from .._correlation.target import FEWEST_SHARED
from .._display import drawing
from .._display.tables import Report, estimates_table
from .._input.messages import listed, names_of, show_label
from .._input.trading import LONGEST_CLOSURE
from .._input.trading_week import missed_periods
from .._results.news_notes import panel_news_notes
from .._risk.caveats import named_suspects
from .._typing import Array
from .first_step import FirstStep
from .mismatches import calendar_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 4  # assets, which make six pairs
_MOST_PAIRS_DRAWN = 2000


def exclusion_note(first: FirstStep) -> str:
    """The series that were left out, if any."""
    if first.excluded.empty:
        return ""
    name, reason = next(iter(first.excluded.items()))
    names = names_of(first.excluded.index)
    return f"The model leaves out {names}; see .excluded. For {name!r}: {reason}"


def twins_note(joint: JointModel) -> str:
    """The series that copy another, if any."""
    names = joint.assets.names
    twins = tuple(f"{names[i]!r} and {names[j]!r}" for i, j in joint.fit.twins.tolist())
    if not twins:
        return ""
    return (
        f"These series are duplicates, or multiples of each other: {listed(twins)}. They are kept, "
        "but the matrices are nearly singular: remove one of each pair before optimising."
    )


def overlap_note(joint: JointModel) -> str:
    """The pairs that have too few periods in common, if any."""
    count = np.triu(joint.too_few_shared, 1).sum()
    if not count:
        return ""
    found = f"{count} pair(s) share fewer than {FEWEST_SHARED} periods"
    if joint.fit.groups is None:
        return f"{found}, so their correlation is inferred from the other assets."
    return (
        f"{found}. Where no other asset links them, their correlation is unknown: it is NaN, and "
        "no portfolio can hold both. Check their dates."
    )


def _week_note(assets: Assets) -> str:
    if assets.week is None:
        return ""
    days = assets.week.week.size
    resting = assets.names[assets.week.trades.sum(axis=0) < days]
    return (
        f"A week has {days} steps. These rest on some of them, and add no risk then: "
        f"{names_of(resting)}."
    )


def _lag_note(joint: JointModel) -> str:
    if joint.fit.lagged is None:
        return ""
    names = joint.assets.names
    pairs = [f"{names[j]!r} after {names[i]!r}" for i, j in np.argwhere(joint.fit.lagged)]
    return (
        f"Some markets take others' news a period late, as when they close earlier: "
        f"{listed(pairs)}. Figures over several periods allow for that."
    )


def dcc_summary(joint: JointModel, first: FirstStep, estimates: Array, alpha: float) -> Report:
    """`estimates` has the columns of `estimates_table`."""
    assets = joint.assets
    fit = joint.fit
    trading = np.flatnonzero(~assets.stopped)
    left = _shared_facts(assets) | {
        "Sample:": show_label(assets.index[0]),
        "": f"to {show_label(assets.index[-1])}",
    }
    right = {
        "No. Assets:": str(len(assets.names)),
        "No. Periods:": str(len(assets.index)),
        "Persistence:": f"{fit.recursion.persistence:.4f}",
        "Mean Corr., Long Run:": _mean_correlation(fit.recursion.target, trading),
        "Mean Corr., Next:": _mean_correlation(joint.upcoming, trading),
        "Converged:": "NO" if fit.reason else "yes",
    }
    title = f"{fit.kind.label} Results" if fit.dynamic else "Constant Correlation Results"
    tables = [
        facts_table(left.items(), right.items(), title),
        estimates_table(fit.kind.parameters, estimates, alpha, False),
        spread_table(dict(zip(assets.names, assets.fits)), first.many.params, "Univariate Fits"),
    ]
    notes = [*_estimation_notes(joint), exclusion_note(first), *_data_notes(joint, first)]
    return Report(tables, list(filter(None, notes)))


def _shared_facts(assets: Assets) -> dict[str, str]:
    """What was fitted to the series, with "several" for what they do not have in common."""
    each = [model_facts(fit.problem, fit.fit.method) for fit in assets.fits]
    return {
        label: text if all(facts.get(label) == text for facts in each) else "several"
        for label, text in each[0].items()
    }


def _mean_correlation(matrix: Array, columns: Array) -> str:
    pairs = matrix[np.ix_(columns, columns)][np.triu_indices(columns.size, 1)]
    return f"{pairs.mean():.3f}" if pairs.size else "-"


def _estimation_notes(joint: JointModel) -> Iterator[str]:
    fit = joint.fit
    recursion = fit.recursion
    if fit.reason:
        yield f"WARNING: the fit did not converge. {fit.reason} Do not rely on these numbers."
    if fit.periods < len(joint.assets.index):
        yield f"The parameters were estimated on the first {fit.periods} periods."
    if not fit.dynamic:
        return
    if recursion.a == 0 and recursion.g == 0:
        yield "The data show no change in the correlations: a is 0, and b is then idle."
        return
    yield (
        f"The estimates come from {fit.pairs} pair(s) of assets. Their standard errors allow for "
        "the univariate fits and the long-run correlations."
    )
    on_bounds = [name for name, value in fit.params.items() if value == 0]
    if _is_most_persistent(recursion):
        on_bounds.append("the persistence")
    if on_bounds:
        yield f"On a bound: {', '.join(on_bounds)}. The intervals are approximate."


def _is_most_persistent(recursion: Recursion) -> bool:
    total = recursion.a + recursion.b
    if recursion.fall_target is not None:
        # The search's delta may be a few percent above this one.
        total += 1.05 * recursion.g * delta_of(recursion.target, recursion.fall_target)
    return total > MOST_PERSISTENCE - 1e-9


def _data_notes(joint: JointModel, first: FirstStep) -> Iterator[str]:
    assets = joint.assets
    names = assets.names
    late = np.array([rows[0] > LONGEST_CLOSURE for rows in assets.rows])
    if late.any():
        yield f"Listed late: {names_of(names[late])}."
    if assets.stopped.any():
        yield f"Stopped trading, and so have no forecast: {names_of(names[assets.stopped])}."
    gaps = sum(
        missed_periods(assets.week, column, rows[0] - 1, rows[-1] + 1) - rows.size
        for column, rows in enumerate(assets.rows)
    )
    if gaps > 0:
        yield f"{gaps} return(s) are missing inside a series. The other assets' are used there."
    yield _week_note(assets)
    yield overlap_note(joint)
    yield _lag_note(joint)
    yield from calendar_notes(joint)
    yield twins_note(joint)
    if len({fit.fit.method.label for fit in assets.fits}) == 1:  # or else the user chose the news
        yield from panel_news_notes(dict(zip(names, assets.fits)))
    said = first.many.status["warnings"]
    warned = [name for name in names if said[name]]
    if warned:
        yield f"Drew warnings: {names_of(warned)}; see .univariate.status."
    named = named_suspects(assets.members)
    if named:
        effect = (
            "They inflate the variances and risk figures; check them, or refit with cap=5."
            if any(fit.process.cap is None for fit in assets.fits)
            else "They stay out of the shocks behind risk figures, unless you pass suspects='keep'."
        )
        yield f"Likely errors in the data: {listed(named)}; see .suspects. {effect}"


def plot_correlations(joint: JointModel, columns: Array, ax: "Axes | None") -> "Figure":
    """A line for each pair of a few assets; for more, the mean and the range across pairs."""
    if columns.size < 2:
        raise ValueError("A correlation takes two assets. Name two or more.")
    assets = joint.assets.only(columns)
    pairs = list(itertools.combinations(range(columns.size), 2))
    if len(pairs) > _MOST_PAIRS_DRAWN:
        pairs = np.random.default_rng(0).choice(pairs, _MOST_PAIRS_DRAWN, replace=False).tolist()
    first, second = np.array(pairs).T
    values = np.vstack([block[:, first, second] for _, block in joint.blocks(columns)])
    values[~(assets.live[:, first] & assets.live[:, second])] = np.nan
    ax = drawing.axes(ax)
    times = drawing.time_axis(assets.index)
    if columns.size <= _MOST_LINES:
        for (i, j), line in zip(pairs, values.T):
            label = drawing.plain(f"{assets.names[i]} and {assets.names[j]}")
            ax.plot(times, line, lw=0.9, label=label.lstrip("_"))
    else:
        shown = ~np.isnan(values).all(axis=1)
        times = times[shown]
        values = values[shown]
        band = np.nanquantile(values, [0.1, 0.9], axis=1)
        label = "10% to 90% of the pairs"
        ax.fill_between(times, *band, color=drawing.BLUE, alpha=0.18, lw=0, label=label)
        label = f"mean of {columns.size} assets' pairs"
        ax.plot(times, np.nanmean(values, axis=1), color=drawing.BLUE, lw=1.1, label=label)
    ax.set(title="Conditional correlations", ylabel="correlation")
    ax.margins(x=0.01)
    drawing.legend_below(ax)
    return ax.figure
