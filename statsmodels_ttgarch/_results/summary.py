"""The summary of a fit."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from .._processes.filtering import robust_scale
from .._processes.paths import arma_coefficients
from .core import WILD_SHOCK
from .inference import Inference
from .tables import Report, Table, number

# In overall standard deviations. It catches a wild value that inflated its own variance.
_WILD_RESIDUAL = 30.0


class Summarising(Inference):
    """The report, and the remarks that go with it."""

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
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

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or use ``as_html()``, ``as_latex()`` or ``as_csv()``.
        """
        names = self._names if xname is None else [str(name) for name in xname]
        if len(names) != len(self._names):
            raise ValueError(f"xname needs {len(self._names)} names, for {', '.join(self._names)}.")
        facts = Table(self._facts(yname), title=title or f"{self.model._label} Results")
        return Report([facts, self._estimates(names, alpha)], self.notes)

    def _facts(self, yname: str | None) -> list[list[str]]:
        record, process, sample = self._record, self._process, self.model._sample
        left = [
            ("Dep. Variable:", str(yname or sample.name)),
            ("Mean Model:", process.mean.describe(process.k_exog)),
            ("Vol Model:", process.vol.name + "-X" * bool(process.k_exog_vol)),
            ("Distribution:", self.model._distribution.name),
            *self.model._settings(),
            ("Sample:", sample.label(process.mean.max_lag)),
            ("", f"to {sample.label(-1)}"),
            ("Covariance Type:", record.cov_type),
        ]
        right = [
            ("No. Observations:", str(self.nobs)),
            ("Trimmed Terms:", str(self._dropped.size)),
            ("Log-Likelihood:", f"{self.llf:.2f}"),
            ("AIC:", f"{self.aic:.2f}"),
            ("BIC:", f"{self.bic:.2f}"),
            ("Persistence:", f"{self.persistence:.4f}"),
            ("Tail Index:", f"{self.tail_index:.2f}"),
            ("Converged:", ("yes" if record.converged else "NO") if record.estimated else "-"),
        ]
        return [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]

    def _estimates(self, names: Sequence[str], alpha: float) -> Table:
        limits, letter = self.conf_int(alpha).to_numpy(), "t" if self.use_t else "z"
        header = [
            "",
            "coef",
            "std err",
            letter,
            f"P>|{letter}|",
            f"[{alpha / 2:g}",
            f"{1 - alpha / 2:g}]",
        ]
        rows = []
        for i, (value, error, z, p) in enumerate(
            zip(self.params, self.bse, self.tvalues, self.pvalues)
        ):
            cells = [number(error), f"{z:.3f}", f"{p:.3f}", *map(number, limits[i])]
            if not 0 < error < np.inf:
                cells = ["fixed" if error == 0 else number(error), "-", "-", "-", "-"]
            rows.append([names[i], number(value), *cells])
        return Table(rows, header)

    @property
    def notes(self) -> list[str]:
        """The remarks under the summary."""
        return [*self._estimation_notes(), *self._record.notes, *self._model_notes()]

    def _estimation_notes(self) -> Iterator[str]:
        record = self._record

        def listed(positions: Sequence[int]) -> str:
            return ", ".join(self._names[i] for i in positions)

        if not record.converged:
            yield (
                f"WARNING: the fit did not converge. {record.message} Do not rely on these numbers."
            )
        if not record.estimated:
            yield "The parameters were given, not estimated."
        elif self._fit_shocks is not None:
            yield f"The parameters were estimated on another sample, of {record.nobs} observations."
        if self._dropped.size:
            causes = ("smallest", "largest", "after the largest residuals")
            yield (
                "Trimmed: "
                + ", ".join(f"{n} {why}" for n, why in zip(record.trimmed_counts, causes) if n)
                + "."
            )
        if record.restriction is not None and record.estimated:
            yield (
                f"Fitted under {len(record.restriction[0])} restriction(s); score_test() "
                "tests them."
            )
        if record.on_bound:
            yield (
                f"On a bound: {listed(record.on_bound)}. Tests and intervals there are approximate."
            )
        if record.binding:
            yield (
                f"At the bound of the constraint {'; '.join(record.binding)}. Intervals there "
                "are approximate."
            )
        if record.unidentified:
            yield (
                f"Unidentified: {listed(record.unidentified)}. The data do not determine these; "
                "try a simpler model."
            )
        if record.estimated and np.isnan(self._variances).any():
            yield "Some standard errors are missing: the covariance is not positive definite here."

    def _model_notes(self) -> Iterator[str]:
        process, run = self._process, self._run
        if self.persistence >= 1 - 1e-9 and self._record.restriction is None:
            unconstrained = not self.model._stationary and self.model._budget is None
            remedy = " stationary=True keeps it below." * unconstrained
            yield f"Persistence is 1 or more, so variance forecasts do not settle.{remedy}"
        if self.tail_estimate().upper < 2:
            yield (
                "With a tail index under 2 the errors have no variance, so this model does "
                "not apply."
            )
        yield from process.vol.doubts(self._record.params[process.vol_slice])
        ar, ma = arma_coefficients(process, self._record.params)
        ar_roots, ma_roots = np.roots(np.r_[1.0, -ar]), np.roots(np.r_[1.0, ma])
        if np.abs(np.r_[ar_roots, ma_roots, 0]).max() >= 1:
            yield (
                "The mean is not stationary or not invertible: it has a root on or inside the "
                "unit circle."
            )
        if ar.size and ma.size and np.abs(ar_roots[:, None] - ma_roots).min() < 0.05:
            yield (
                "An AR and an MA root nearly cancel, so those terms are weakly identified; try "
                "lower orders."
            )
        if process.cap is None:
            sizes = np.maximum(
                np.abs(run.z) / (self.model._shock_scale * WILD_SHOCK),
                np.abs(run.resid) / ((robust_scale(run.resid) or np.inf) * _WILD_RESIDUAL),
            )
            worst, others = int(sizes.argmax()), int((sizes > 1).sum()) - 1
            if others >= 0:
                date = self.model._sample.label(worst + process.mean.max_lag)
                yield (
                    f"The return at {date} ({run.data.y[worst]:.4g}) is wild enough to be a "
                    "data error"
                    + f", as are {others} more" * bool(others)
                    + ". It inflates the variance after it; check it, or refit with cap=5."
                )
