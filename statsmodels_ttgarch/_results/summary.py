"""The summary of a fit."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from .._criteria.densities import PowerLaw
from .._display.tables import Report, Table, estimates_table
from .._filtering.forecast_state import arma_coefficients
from .._fitting.filtered import Filtered
from .._fitting.fit_options import UNCORRECTED
from .._fitting.method import Method
from .._inference import estimates as inference
from .._inference.diagnostics import tail_estimate
from .._inference.interval_notes import interval_notes
from .._input.messages import listed
from .._input.options import choose
from .._input.screening import gross_returns
from .._processes.roots import is_stable, roots_nearly_cancel
from .._risk.caveats import UNSTABLE
from .news_notes import LABELS, news_notes

_COVARIANCES = {"self-normalised": "robust (self-normalised)", UNCORRECTED: "as in the paper"}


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
    facts = Table(_facts(filtered, yname), title=title or f"{filtered.fit.method.label} Results")
    fit, tests = filtered.fit, [inference.tvalues(filtered), inference.pvalues(filtered)]
    limits = inference.conf_int(filtered, alpha, method=method)
    figures = np.column_stack([fit.params, fit.errors, *tests, limits])
    remarks = _notes(filtered, alpha, choose("method", method, inference.INTERVALS))
    return Report([facts, estimates_table(names, figures, alpha, fit.use_t)], remarks)


def _facts(filtered: Filtered, yname: str | None) -> list[list[str]]:
    outcome, process, sample = filtered.fit.outcome, filtered.process, filtered.problem.sample
    left = [
        ("Dep. Variable:", str(yname or sample.name)),
        ("Mean Model:", process.mean.describe(process.k_exog)),
        ("Vol Model:", process.vol.name + "-X" * bool(process.k_exog_vol)),
        *[("News:", LABELS[kind]) for kind in [process.news] if kind],
        ("Distribution:", filtered.problem.distribution.name),
        *_settings(filtered.fit.method),
        *[("Cap:", f"{cap:g} std. dev.") for cap in [filtered.problem.process.cap] if cap],
        ("Sample:", sample.label(process.mean.max_lag)),
        ("", f"to {sample.label(-1)}"),
        ("Covariance Type:", _COVARIANCES.get(cov_type := filtered.fit.options.cov_type, cov_type)),
    ]
    right = [
        ("No. Observations:", str(filtered.problem.nobs)),
        ("Trimmed Periods:", str(filtered.fit.trimmed.size)),
        ("Log-Likelihood:", f"{inference.llf(filtered):.2f}"),
        ("AIC:", f"{inference.aic(filtered):.2f}"),
        ("BIC:", f"{inference.bic(filtered):.2f}"),
        ("Persistence:", f"{filtered.persistence(filtered.fit.params):.4f}"),
        ("Tail Index:", f"{tail_estimate(filtered).estimate:.2f}"),
        ("Converged:", ("yes" if outcome.converged else "NO") if outcome.estimated else "-"),
    ]
    return [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]


def _settings(method: Method) -> Iterator[tuple[str, str]]:
    if method.transform not in (None, "simple"):
        yield "Outlier Weights:", str(method.transform)
    if isinstance(method.density, PowerLaw):
        yield "Power-Law Index:", f"{method.density.index:g}"


def notes(filtered: Filtered) -> list[str]:
    """The remarks under the summary."""
    return _notes(filtered, 0.05, "normal")


def _notes(filtered: Filtered, alpha: float, method: str) -> list[str]:
    return [
        *_estimation_notes(filtered),
        *interval_notes(filtered, alpha, method),
        *filtered.fit.outcome.notes,
        *news_notes(filtered),
        *_model_notes(filtered),
    ]


def _estimation_notes(filtered: Filtered) -> Iterator[str]:
    outcome, restriction = filtered.fit.outcome, filtered.problem.constraints.restriction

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
        yield (f"Fitted under {len(restriction[0])} restriction(s); score_test() tests them.")
    if outcome.on_bound:
        yield (f"On a bound: {among(outcome.on_bound)}. Tests and intervals there are approximate.")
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
    ranked = " and ".join(f"{n} {end}" for n, end in ((small, "smallest"), (large, "largest")) if n)
    parts = [f"the {ranked} shocks" if small + large > 1 else f"the {ranked[2:]} shock"]
    parts = parts if ranked else []
    if after:
        several = f"the periods after the {after} largest moves"
        parts.append("the period after the largest move" if after == 1 else several)
    return (
        f"Trimmed, so that outliers cannot drive the estimates: {', and '.join(parts)}. "
        "Volatility and forecasts use every period."
    )


def _model_notes(filtered: Filtered) -> Iterator[str]:
    process, constraints = filtered.process, filtered.problem.constraints
    if filtered.persistence(filtered.fit.params) >= 1 - 1e-9 and constraints.restriction is None:
        unconstrained = not constraints.stationary and constraints.budget is None
        unconstrained &= process.vol.has_floor
        remedy = " stationary=True keeps it below." * unconstrained
        yield f"Persistence is 1 or more, so variance forecasts do not settle.{remedy}"
    elif not process.vol.has_half_life:
        yield "Persistence here is the total weight on past shocks, not a rate of decay."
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
    if gross := gross_returns(filtered.problem.sample.y):
        yield gross
    if named := filtered.suspects.named:
        effect = (
            "They inflate the variance and risk figures; check them, or refit with cap=5."
            if process.cap is None
            else "They stay out of the shocks behind risk figures, unless you pass suspects='keep'."
        )
        yield f"Likely errors in the data: {listed(named)}. {effect}"
    if filtered.suspects.named_crashes:
        yield (
            f"Extreme moves: {listed(filtered.suspects.named_crashes)}. Nothing shows them to be "
            "wrong, so risk figures count them as real."
        )
