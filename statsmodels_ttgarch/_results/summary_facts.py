"""The table at the head of a fit's summary: what was fitted to what, and how well."""

from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from .._criteria.densities import PowerLaw
from .._fitting.filtered import Filtered
from .._fitting.fit_options import UNCORRECTED
from .._inference import estimates as inference
from .._inference.diagnostics import tail_estimate
from .._input.calendars import Calendar
from .._risk.term_structure import annualised_text, next_deviation
from .news_notes import LABELS

_COVARIANCES = {"self-normalised": "robust (self-normalised)", UNCORRECTED: "as in the paper"}

Fact = tuple[str, str]


def facts(filtered: Filtered, yname: str | None) -> list[list[str]]:
    """Rows of two labelled facts: the model and the data on the left, and figures on the right."""
    calendar = Calendar.of(filtered.problem.sample.observed_index)
    left = [*_model(filtered, yname), *_data(filtered, calendar), _covariance(filtered)]
    right = [*_figures(filtered), *_annualised(filtered, calendar)]
    return [[*one, *other] for one, other in zip_longest(left, right, fillvalue=("", ""))]


def _model(filtered: Filtered, yname: str | None) -> Iterator[Fact]:
    process = filtered.process
    method = filtered.fit.method
    cap = filtered.problem.process.cap
    yield "Dep. Variable:", str(yname or filtered.problem.sample.name)
    yield "Mean Model:", process.mean.describe(process.k_exog)
    yield "Vol Model:", f"{process.vol.name}-X" if process.k_exog_vol else process.vol.name
    if process.news:
        yield "News:", LABELS[process.news]
    yield "Distribution:", filtered.problem.distribution.name
    if method.transform not in (None, "simple"):
        yield "Outlier Weights:", str(method.transform)
    if isinstance(method.density, PowerLaw):
        yield "Power-Law Index:", f"{method.density.index:g}"
    if cap:
        yield "Cap:", f"{cap:g} std. dev."


def _data(filtered: Filtered, calendar: Calendar | None) -> Iterator[Fact]:
    sample = filtered.problem.sample
    if sample.unit is not None:
        yield "Unit:", sample.unit.name
    if calendar is not None:
        yield "Frequency:", f"{calendar.name}, {calendar.periods_per_year:,.6g} a year"
    yield "Sample:", sample.label(filtered.process.mean.max_lag)
    yield "", f"to {sample.label(-1)}"


def _covariance(filtered: Filtered) -> Fact:
    cov_type = filtered.fit.options.cov_type
    return "Covariance Type:", _COVARIANCES.get(cov_type, cov_type)


def _figures(filtered: Filtered) -> Iterator[Fact]:
    outcome = filtered.fit.outcome
    yield "No. Observations:", str(filtered.problem.nobs)
    yield "Trimmed Periods:", str(filtered.fit.trimmed.size)
    yield "Log-Likelihood:", f"{inference.llf(filtered):.2f}"
    yield "AIC:", f"{inference.aic(filtered):.2f}"
    yield "BIC:", f"{inference.bic(filtered):.2f}"
    yield "Persistence:", f"{filtered.persistence(filtered.fit.params):.4f}"
    yield "Tail Index:", f"{tail_estimate(filtered).estimate:.2f}"
    if outcome.estimated:
        yield "Converged:", "yes" if outcome.converged else "NO"
    else:
        yield "Converged:", "-"


def _annualised(filtered: Filtered, calendar: Calendar | None) -> Iterator[Fact]:
    """The volatility of the next period and of the long run, each as that of a year."""
    if calendar is None:
        return
    deviations = {"Annual Vol, Next:": next_deviation(filtered)}
    # The level of a long-memory model is that of its truncation, and says nothing of the data.
    if filtered.process.vol.has_half_life:
        long_run_variance = filtered.long_run_variance(filtered.fit.params)
        deviations["Annual Vol, Long Run:"] = np.sqrt(long_run_variance)
    unit = filtered.problem.sample.unit
    for label, deviation in deviations.items():
        yield label, annualised_text(deviation, calendar.periods_per_year, unit)
