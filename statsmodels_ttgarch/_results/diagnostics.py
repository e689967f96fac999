"""Tests on the standardised residuals.

The usual forms need a fourth moment of z, or an eighth. The rank forms need none.
"""

import numpy as np
import pandas as pd
from scipy import stats

from .._input.options import flag, whole_number
from .._typing import Array
from .core import ResultsCore
from .hypothesis import HypothesisTest


def autocorrelations(values: Array, lags: int) -> Array:
    """At lags 1 to `lags`."""
    centred = values - values.mean()
    return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)]) / (
        centred @ centred
    )


def explained(target: Array, columns: list[Array]) -> float:
    """R squared of a regression with a constant."""
    design = np.column_stack(columns)
    design, target = design - design.mean(axis=0), target - target.mean()
    fitted = design @ np.linalg.lstsq(design, target, rcond=None)[0]
    return float(fitted @ fitted / (target @ target))


def on_own_lags(values: Array, lags: int) -> float:
    """R squared of a series on its lags."""
    return explained(values[lags:], [values[lags - lag : -lag] for lag in range(1, lags + 1)])


def _form(values: Array, robust: bool) -> tuple[Array, str]:
    return (stats.rankdata(values), " (ranks)") if flag("robust", robust) else (values, "")


class Diagnostics(ResultsCore):
    """Whether the model has left anything in the residuals."""

    def _lags(self, lags: int) -> int:
        if whole_number("lags", lags, 1) > self.nobs // 3:
            raise ValueError(
                f"lags={lags} is too many for {self.nobs} observations; use a third at most."
            )
        return lags

    def ljung_box(
        self, lags: int = 10, *, squared: bool = False, robust: bool = True
    ) -> HypothesisTest:
        """Test for autocorrelation in the standardised residuals.

        Parameters
        ----------
        lags : int
            The number of autocorrelations. ARMA terms are taken off the degrees of freedom.
        squared : bool
            Test their squares, for variance dynamics that the model has missed.
        robust : bool
            Use ranks, which stay valid when the fourth moment is infinite.

        Returns
        -------
        HypothesisTest
        """
        z, n, mean = self._run.z, self.nobs, self._process.mean
        values, form = _form(z * z if flag("squared", squared) else z, robust)
        fitted = 0 if squared else len(mean.windows) + mean.ma
        if self._lags(lags) <= fitted:
            raise ValueError(f"lags must be above the {fitted} ARMA terms of the mean.")
        weighted = autocorrelations(values, lags) ** 2 / (n - np.arange(1, lags + 1))
        name = f"Ljung-Box on {'z^2' if squared else 'z'}{form}"
        null = f"No autocorrelation up to lag {lags}."
        return HypothesisTest(name, null, float(n * (n + 2) * weighted.sum()), lags - fitted)

    def arch_lm_test(self, lags: int = 10, *, robust: bool = True) -> HypothesisTest:
        """Engle's test for ARCH effects left in the standardised residuals.

        Parameters
        ----------
        lags : int
            Lags of the squared residual in the regression.
        robust : bool
            Use ranks, which stay valid when the fourth moment is infinite.

        Returns
        -------
        HypothesisTest
        """
        values, form = _form(self._run.z**2, robust)
        statistic = (self.nobs - self._lags(lags)) * on_own_lags(values, lags)
        return HypothesisTest(f"ARCH-LM{form}", "No ARCH effects remain.", statistic, lags)

    def sign_bias_test(self, *, robust: bool = True) -> HypothesisTest:
        """Engle and Ng's joint test for asymmetry that the model has missed.

        Parameters
        ----------
        robust : bool
            Use ranks, which stay valid when the fourth moment is infinite.

        Returns
        -------
        HypothesisTest
        """
        target, form = _form(self._run.z[1:] ** 2, robust)
        size, falls = _form(np.abs(self._run.resid[:-1]), robust)[0], self._run.resid[:-1] < 0
        size = size / size.mean()
        statistic = target.size * explained(target, [falls * 1.0, falls * size, ~falls * size])
        null = "The last shock's sign and size do not predict z^2."
        return HypothesisTest(f"Sign bias{form}", null, statistic, 3)

    def diagnostics(self, lags: int = 10, *, robust: bool = True) -> pd.DataFrame:
        """The Ljung-Box, ARCH-LM and sign bias tests in one table.

        Parameters
        ----------
        lags : int
            Lags for the first three.
        robust : bool
            Use ranks, which stay valid when the fourth moment is infinite.

        Returns
        -------
        pandas.DataFrame
            Columns "statistic", "df" and "pvalue".
        """
        tests = [
            self.ljung_box(lags, robust=robust),
            self.ljung_box(lags, squared=True, robust=robust),
            self.arch_lm_test(lags, robust=robust),
            self.sign_bias_test(robust=robust),
        ]
        rows = {test.name: (test.statistic, test.df, test.pvalue) for test in tests}
        return pd.DataFrame.from_dict(rows, "index", columns=["statistic", "df", "pvalue"])
