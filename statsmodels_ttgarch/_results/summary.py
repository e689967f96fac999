"""The summary of a fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._display.tables import Report, Table, estimates_table
from .._filtering.forecast_state import arma_coefficients
from .._fitting.filtered import Filtered
from .._fitting.targeting import VarianceTarget
from .._inference import estimates as inference
from .._inference.diagnostics import tail_estimate
from .._inference.interval_notes import interval_notes
from .._input.messages import listed
from .._input.options import choose
from .._input.screening import gross_returns
from .._processes.roots import is_stable, roots_nearly_cancel
from .._risk.caveats import UNSTABLE
from .news_notes import news_notes
from .summary_facts import facts

# A long-run volatility of more than this many times the sample's counts as lost.
TOLERATED_LEVEL = 2.0


def summary(
    filtered: Filtered,
    yname: str | None = None,
    xname: Sequence[str] | None = None,
    title: str | None = None,
    alpha: float = 0.05,
    *,
    method: str = "normal",
) -> Report:
    """The model, the estimates and anything that should give you pause.

    Parameters
    ----------
    yname : str, optional
        The name of the series.
    xname : sequence of str, optional
        Names for the parameters.
    title : str, optional
        The heading.
    alpha : float
        One minus the coverage of the intervals.
    method : {"normal", "log", "score"}
        The kind of interval, as for `conf_int`. "score" also gives that of the persistence.

    Returns
    -------
    statsmodels.iolib.summary.Summary
        Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
    """
    own = filtered.problem.names
    names = own if xname is None else [str(name) for name in xname]
    if len(names) != len(own):
        raise ValueError(f"xname needs {len(own)} names, for {', '.join(own)}.")
    fit = filtered.fit
    heading = Table(facts(filtered, yname), title=title or f"{fit.method.label} Results")
    tvalues = inference.tvalues(filtered)
    pvalues = inference.pvalues(filtered)
    limits = inference.conf_int(filtered, alpha, method=method)
    figures = np.column_stack([fit.params, fit.errors, tvalues, pvalues, limits])
    remarks = _notes(filtered, alpha, choose("method", method, inference.INTERVALS))
    return Report([heading, estimates_table(names, figures, alpha, fit.use_t)], remarks)


def notes(filtered: Filtered) -> list[str]:
    """The remarks under the summary."""
    return _notes(filtered, 0.05, "normal")


def _notes(filtered: Filtered, alpha: float, method: str) -> list[str]:
    return [
        *_estimation_notes(filtered),
        *interval_notes(filtered, alpha, method),
        *filtered.fit.outcome.notes,
        *news_notes(filtered),
        *_halt_notes(filtered),
        *doubts(filtered),
        *_crash_notes(filtered),
    ]


def _estimation_notes(filtered: Filtered) -> Iterator[str]:
    outcome = filtered.fit.outcome
    restriction = filtered.problem.constraints.restriction

    def among(positions: Sequence[int]) -> str:
        return ", ".join(filtered.problem.names[i] for i in positions)

    if not outcome.converged:
        yield (
            f"WARNING: the fit did not converge. {outcome.message} Do not rely on these numbers."
        )
    if not outcome.estimated:
        yield "The parameters were given, not estimated."
    elif filtered.fitted_shocks is not None:
        yield f"The parameters were estimated on another sample, of {outcome.nobs} observations."
    elif not filtered.fit.params.size:
        yield "This model has no parameters to estimate."
    if filtered.fit.trimmed.size:
        yield _trimming_note(*outcome.trimmed_counts)
    if filtered.fit.method.level_rule == "mean" and filtered.process.vol.scales_freely:
        yield "level='mean' scales the variance so that the squared shocks average exactly 1."
    if restriction is not None and outcome.estimated:
        yield f"Fitted under {len(restriction[0])} restriction(s); score_test() tests them."
    if outcome.on_bound:
        yield f"On a bound: {among(outcome.on_bound)}. Tests and intervals there are approximate."
    if outcome.binding:
        yield (
            f"At the bound of the constraint {'; '.join(outcome.binding)}. Intervals there "
            "are approximate."
        )
    if outcome.unidentified:
        yield (
            f"Unidentified: {among(outcome.unidentified)}. The data do not determine these; "
            "try a simpler model."
        )
    if outcome.estimated and np.isnan(filtered.fit.errors).any():
        yield "Some standard errors are missing: the covariance is not positive definite here."


def _trimming_note(small: int, large: int, after: int) -> str:
    counts = {"smallest": small, "largest": large}
    ends = {end: count for end, count in counts.items() if count}
    parts = []
    if small + large == 1:
        parts.append(f"the {next(iter(ends))} shock")
    elif ends:
        ranked = " and ".join(f"{count} {end}" for end, count in ends.items())
        parts.append(f"the {ranked} shocks")
    if after == 1:
        parts.append("the period after the largest move")
    elif after:
        parts.append(f"the periods after the {after} largest moves")
    return (
        f"Trimmed, so that outliers cannot drive the estimates: {', and '.join(parts)}. "
        "Volatility and forecasts use every period."
    )


def _halt_notes(filtered: Filtered) -> Iterator[str]:
    sample = filtered.problem.sample
    spans = sample.all_spans
    halts = [
        f"{sample.label(t)} ({spans[t]:g} periods)" for t in np.flatnonzero(spans > 1).tolist()
    ]
    if halts:
        yield f"A return after a halt has the variance of the periods it spans: {listed(halts)}."


def _persistence_notes(filtered: Filtered) -> Iterator[str]:
    vol = filtered.process.vol
    constraints = filtered.problem.constraints
    if filtered.persistence(filtered.fit.params) >= 1 - 1e-9 and constraints.restriction is None:
        note = "Persistence is 1 or more, so variance forecasts do not settle."
        is_unconstrained = not constraints.stationary and constraints.budget is None
        if is_unconstrained and vol.has_floor:
            note += " stationary=True keeps it below."
        yield note
    elif not vol.has_half_life:
        yield "Persistence here is the total weight on past shocks, not a rate of decay."
    elif vol.takes_target and filtered.fit.outcome.estimated:
        yield from _level_notes(filtered)


def _level_notes(filtered: Filtered) -> Iterator[str]:
    if filtered.problem.constraints.variance_targeting or filtered.fitted_shocks is not None:
        return
    long_run_variance = filtered.long_run_variance(filtered.fit.params)
    ratio = np.sqrt(long_run_variance / VarianceTarget.of(filtered.problem, 1.0).variance)
    if TOLERATED_LEVEL < ratio < np.inf:
        yield (
            f"The long-run volatility is {ratio:,.1f} times the sample's, so distant forecasts "
            "are likely too high. variance_targeting=True ties it to the sample's."
        )


def doubts(filtered: Filtered) -> Iterator[str]:
    """The remarks on the model and the data that bear on forecasts and risk figures."""
    process = filtered.process
    yield from _persistence_notes(filtered)
    if tail_estimate(filtered).upper < 2:
        yield (
            "With a tail index under 2 the errors have no variance, so this model does not apply."
        )
    yield from process.vol.doubts(filtered.fit.params[process.vol_slice])
    ar, ma = arma_coefficients(process, filtered.fit.params)
    if not (is_stable(ar) and is_stable(-ma)):
        yield (
            "The mean is not stationary or not invertible: it has a root on or inside the "
            "unit circle."
        )
    if roots_nearly_cancel(ar, ma):
        yield (
            "An AR and an MA root nearly cancel, so those terms are weakly identified; try "
            "lower orders."
        )
    if not filtered.forgets:
        yield UNSTABLE
    gross = gross_returns(filtered.problem.sample.y)
    if gross:
        yield gross
    if filtered.suspects.named:
        effect = (
            "They inflate the variance and risk figures; check them, or refit with cap=5."
            if process.cap is None
            else "They stay out of the shocks behind risk figures, unless you pass suspects='keep'."
        )
        yield f"Likely errors in the data: {listed(filtered.suspects.named)}. {effect}"


def _crash_notes(filtered: Filtered) -> Iterator[str]:
    if filtered.suspects.named_crashes:
        yield (
            f"Extreme moves: {listed(filtered.suspects.named_crashes)}. Nothing shows them to be "
            "wrong, so risk figures count them as real."
        )
