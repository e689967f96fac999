"""The summary of a fit."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from .._fitting.filtered import Filtered
from .._fitting.suspects import listed
from .._input.options import choose
from .._input.screening import gross_returns
from .._processes.paths import arma_coefficients
from .._processes.roots import is_stable, roots_nearly_cancel
from . import inference
from .caveats import UNSTABLE
from .diagnostics import tail_estimate
from .interval_notes import interval_notes
from .tables import Report, Table, estimates_table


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
        ("Distribution:", filtered.problem.distribution.name),
        *filtered.fit.method.settings(),
        *[("Cap:", f"{cap:g}") for cap in [filtered.problem.process.cap] if cap],
        ("Sample:", sample.label(process.mean.max_lag)),
        ("", f"to {sample.label(-1)}"),
        ("Covariance Type:", filtered.fit.options.cov_type),
    ]
    right = [
        ("No. Observations:", str(filtered.problem.nobs)),
        ("Trimmed Terms:", str(filtered.fit.trimmed.size)),
        ("Log-Likelihood:", f"{inference.llf(filtered):.2f}"),
        ("AIC:", f"{inference.aic(filtered):.2f}"),
        ("BIC:", f"{inference.bic(filtered):.2f}"),
        ("Persistence:", f"{filtered.persistence(filtered.fit.params):.4f}"),
        ("Tail Index:", f"{tail_estimate(filtered).estimate:.2f}"),
        ("Converged:", ("yes" if outcome.converged else "NO") if outcome.estimated else "-"),
    ]
    return [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]


def notes(filtered: Filtered) -> list[str]:
    """The remarks under the summary."""
    return _notes(filtered, 0.05, "normal")


def _notes(filtered: Filtered, alpha: float, method: str) -> list[str]:
    return [
        *_estimation_notes(filtered),
        *interval_notes(filtered, alpha, method),
        *filtered.fit.outcome.notes,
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
    if filtered.fit.trimmed.size:
        causes = ("smallest", "largest", "after the largest residuals")
        yield (
            "Trimmed: "
            + ", ".join(f"{n} {why}" for n, why in zip(outcome.trimmed_counts, causes) if n)
            + "."
        )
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


def _model_notes(filtered: Filtered) -> Iterator[str]:
    process, constraints = filtered.process, filtered.problem.constraints
    if filtered.persistence(filtered.fit.params) >= 1 - 1e-9 and constraints.restriction is None:
        unconstrained = not constraints.stationary and constraints.budget is None
        unconstrained &= process.vol.has_floor
        remedy = " stationary=True keeps it below." * unconstrained
        yield f"Persistence is 1 or more, so variance forecasts do not settle.{remedy}"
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
