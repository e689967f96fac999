"""Standard errors, intervals and tests of the parameters."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.stats.contrast import ContrastResults

from .._input.options import choose, number_between
from .._input.restrictions import read_restriction
from .._solver.differences import jacobian
from .._typing import Array
from .core import ResultsCore, half_life
from .hypothesis import HypothesisTest


class Inference(ResultsCore):
    """A fixed parameter has a standard error of 0, and an unidentified one of infinity."""

    @cached_property
    def _variances(self) -> Array:
        variances = self._record.cov.diagonal().copy()
        variances[variances < 0] = np.nan
        variances[list(self._record.unidentified)] = np.inf
        return variances

    @cached_property
    def bse(self) -> pd.Series:
        """Standard errors."""
        return self._series(np.sqrt(self._variances), "bse")

    @cached_property
    def tvalues(self) -> pd.Series:
        """Estimates over their standard errors."""
        errors = np.sqrt(self._variances)
        return self._series(self._record.params / np.where(errors > 0, errors, np.nan), "tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values of `tvalues`."""
        sizes = -np.abs(self.tvalues.to_numpy())
        tail = special.stdtr(self.df_resid, sizes) if self.use_t else special.ndtr(sizes)
        return self._series(2 * tail, "pvalues")

    @property
    def normalized_cov_params(self) -> pd.DataFrame:
        """The same as ``cov_params()``."""
        return self.cov_params()

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: Any = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> Any:
        """The covariance of the estimates.

        Parameters
        ----------
        r_matrix, other : array_like, optional
            Return ``r_matrix @ cov @ other.T``; `other` defaults to `r_matrix`.
        column : int, str or sequence, optional
            Return the block of these parameters.
        scale : float, optional
            Multiplies the covariance.
        cov_p : array_like, optional
            A covariance to use in place of the fit's.

        Returns
        -------
        pandas.DataFrame, numpy.ndarray or float
        """
        cov = np.array(self._record.cov if cov_p is None else cov_p) * (
            1.0 if scale is None else scale
        )
        lost = list(self._record.unidentified) if cov_p is None else []
        if r_matrix is not None and column is None:
            left = np.asarray(r_matrix)
            right = left if other is None else np.asarray(other)
            unbounded = np.abs(left[..., lost]) @ np.abs(right[..., lost]).T > 0
            return np.where(unbounded, np.inf, left @ cov @ right.T)[()]
        if r_matrix is not None or other is not None:
            raise ValueError("Give column alone, or r_matrix with or without other.")
        cov[lost, lost] = np.inf
        frame = pd.DataFrame(cov, index=self._name_index, columns=self._name_index)
        if column is None:
            return frame
        return (frame.iloc if np.asarray(column).dtype.kind in "iu" else frame.loc)[column, column]

    def _critical(self, alpha: float) -> float:
        upper = 1 - number_between("alpha", alpha, 0, 1) / 2
        return float(special.stdtrit(self.df_resid, upper) if self.use_t else special.ndtri(upper))

    def conf_int(
        self, alpha: float = 0.05, cols: Any = None, *, method: str = "normal"
    ) -> pd.DataFrame:
        """Confidence intervals.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        cols : sequence of int or str, optional
            The parameters wanted. By default, all.
        method : {"normal", "log"}
            "log" builds the interval for the logarithm of omega and of each alpha, which keeps
            it positive and covers better on very heavy tails.

        Returns
        -------
        pandas.DataFrame
            Lower limits in column 0 and upper limits in column 1.
        """
        params, reach = self._record.params, self._critical(alpha) * np.sqrt(self._variances)
        limits = np.column_stack([params - reach, params + reach])
        if choose("method", method, ("normal", "log")) == "log":
            sized = [name.startswith(("omega", "alpha[", "sigma2")) for name in self._names]
            logged = np.array(sized) & (params > 0) & (not self._process.vol.logarithmic)
            logged[list(self._record.on_bound)] = False
            with np.errstate(over="ignore"):
                factors = np.exp(np.outer(reach[logged] / params[logged], [-1, 1]))
            limits[logged] = params[logged, None] * factors
        frame = pd.DataFrame(limits, index=self._name_index)
        if cols is None:
            return frame
        return (frame.iloc if np.asarray(cols).dtype.kind in "iu" else frame.loc)[list(cols)]

    def t_test(
        self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None
    ) -> ContrastResults:
        """Test linear restrictions one at a time.

        Parameters
        ----------
        r_matrix : str, array_like or (R, q)
            Such as ``"alpha[1] + beta[1] = 1"``.
        cov_p : array_like, optional
            A covariance to use in place of the fit's.
        use_t : bool, optional
            Take p-values from the t distribution, not the normal.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        rows, targets = read_restriction(r_matrix, self._names)
        effect = rows @ self._record.params
        errors = np.sqrt(self._tested_covariance(rows, cov_p).diagonal())
        statistic = (effect - targets) / errors
        if self.use_t if use_t is None else use_t:
            return ContrastResults(effect=effect, t=statistic, sd=errors, df_denom=self.df_resid)
        return ContrastResults(
            effect=effect,
            statistic=statistic,
            sd=errors,
            df_denom=self.df_resid,
            distribution="norm",
        )

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> ContrastResults:
        """Test linear or nonlinear restrictions jointly.

        Parameters
        ----------
        r_matrix : str, array_like, (R, q) or callable
            Linear restrictions as in `t_test`, or a function of the `params` Series that is
            zero under the null.
        cov_p : array_like, optional
            A covariance to use in place of the fit's.
        invcov : array_like, optional
            The inverse covariance of the restrictions, if known.
        use_f : bool, optional
            Use the F distribution, not chi-square.
        df_constraints : int, optional
            Degrees of freedom, if not the number of restrictions.
        scalar : bool
            False gives the statistic as a 1 x 1 array.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        if callable(r_matrix):
            gaps, rows = self._linearise(lambda at: r_matrix(self._series(at, "params")))
        else:
            rows, targets = read_restriction(r_matrix, self._names)
            gaps = rows @ self._record.params - targets
        if invcov is None:
            covariance = self._tested_covariance(rows, cov_p)
            if np.isinf(covariance).any():
                raise ValueError(
                    "The restriction involves an unidentified parameter; see the summary."
                )
            # As correlations, so that a tiny omega does not pass for a lost rank.
            errors = np.sqrt(covariance.diagonal())
            gaps, correlation = gaps / errors, covariance / errors / errors[:, None]
            if np.linalg.matrix_rank(correlation, 1e-12) < gaps.size:
                raise ValueError("The restrictions are not independent. Remove the redundant one.")
            invcov = np.linalg.inv(correlation)
        value = float(gaps @ np.asarray(invcov) @ gaps)
        statistic, df = value if scalar else np.array([[value]]), df_constraints or gaps.size
        if self.use_t if use_f is None else use_f:
            return ContrastResults(F=statistic / df, df_denom=self.df_resid, df_num=df)
        return ContrastResults(
            chi2=statistic, df_denom=df, statistic=statistic, distribution="chi2", distargs=(df,)
        )

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> Any:
        """Not available: the fit keeps no factor codings. Use `t_test` with the contrasts."""
        raise NotImplementedError("The fit keeps no factor codings. Use t_test with the contrasts.")

    def _tested_covariance(self, rows: Array, cov_p: Any) -> Array:
        covariance = self.cov_params(rows, cov_p=cov_p)
        spread = np.abs(rows) @ np.sqrt(np.abs(self._record.cov.diagonal()))
        floor = 1e-14 * spread**2 if cov_p is None else 0.0
        if not (covariance.diagonal() > floor).all():
            raise ValueError(
                "The restriction has no sampling variance here: it concerns values that were "
                "fixed. Test it on the unrestricted fit, or use score_test()."
            )
        return covariance

    def _linearise(self, function: Callable[[Array], Any]) -> tuple[Array, Array]:
        def values(at: Array) -> Array:
            return np.atleast_1d(np.asarray(function(at), dtype=float)).ravel()

        params, errors = self._record.params, np.sqrt(np.abs(self._record.cov.diagonal()))
        steps = np.where(errors > 0, 1e-4 * errors, 1e-7 * np.abs(params) + 1e-300)
        shape = steps[self._process.k_params :]
        np.minimum(shape, 1e-4, out=shape)  # a vague nu must not step across its limit of 2
        with np.errstate(invalid="ignore"):
            return values(params), jacobian(values, params, steps)

    def derived(self, alpha: float = 0.05) -> pd.DataFrame:
        """Persistence, half-life and long-run variance, with delta-method intervals.

        The half-life's interval is that of the persistence, transformed. The long-run
        variance's is built for its logarithm, and is unbounded if the persistence may be 1.

        Parameters
        ----------
        alpha : float
            One minus the coverage.

        Returns
        -------
        pandas.DataFrame
            Columns "estimate", "std err", "lower" and "upper".
        """
        critical = self._critical(alpha)

        def error(function: Callable[[Array], float]) -> float:
            value, rows = self._linearise(function)
            if not (np.isfinite(value).all() and np.isfinite(rows).all()):
                return np.nan
            return float(np.sqrt(np.maximum(self.cov_params(rows)[0, 0], 0.0)))

        persistence, spread = self.persistence, error(self._persistence)
        low, high = persistence - critical * spread, persistence + critical * spread
        life, variance = self.half_life, np.float64(self.long_run_variance)
        life_error = life**2 / (persistence * np.log(2)) * spread if 0 < life < np.inf else np.nan
        variance_error = error(self._long_run_variance)
        with np.errstate(all="ignore"):
            ends = variance * np.exp(np.array([-1, 1]) * critical * variance_error / variance)
        lives = [np.nan if np.isnan(end) else half_life(end) for end in (low, high)]
        rows = {
            "persistence": [persistence, spread, low, high],
            "half_life": [life, life_error, *lives],
            "long_run_variance": [
                variance,
                variance_error,
                ends[0],
                np.inf if high >= 1 else ends[1],
            ],
        }
        return pd.DataFrame.from_dict(
            rows, "index", columns=["estimate", "std err", "lower", "upper"]
        )

    def _require_own_fit(self, what: str) -> None:
        if self._fit_shocks is not None or not self._record.estimated:
            raise ValueError(f"{what} needs the results of a fit, not of append, apply or filter.")

    def score_test(self) -> HypothesisTest:
        """The score (LM) test of the restrictions that `fit_constrained` imposed.

        It uses the estimator's own equations, so it is trimmed as the fit was.

        Returns
        -------
        HypothesisTest
        """
        self._require_own_fit("The score test")
        if self._record.restriction is None:
            raise ValueError(
                "The score test needs a restricted fit: use model.fit_constrained(...)."
            )
        statistic = self.model._score_statistic(self._record)
        df = len(self._record.restriction[0])
        return HypothesisTest("Score (LM) test", "The restrictions hold.", statistic, df)

    def jtest(self) -> HypothesisTest:
        """Hansen's test that the instruments of an MNWM fit predict nothing that the model misses.

        Returns
        -------
        HypothesisTest
        """
        self._require_own_fit("The J test")
        if "instruments" not in self.model._sample.regressors:
            raise ValueError(
                "The fit is exactly identified. Use MNWM(..., instruments=...) for a J test."
            )
        statistic, df = self.model._j_statistic(self._record)
        return HypothesisTest(
            "J test", "The instruments do not predict the weighted errors.", statistic, df
        )
