"""The method of negligibly weighted moments."""

from typing import Any

import numpy as np
from scipy import stats
from statsmodels.sandbox.regression.gmm import GMM

from .._criteria.level_rule import RULES
from .._criteria.terms import Criterion
from .._criteria.transforms import TRANSFORMS
from .._criteria.trimming import RATIOS, Trimming
from .._fitting import assessment, covariance
from .._fitting.equations import Equations
from .._fitting.estimate import Method
from .._fitting.instruments import Instruments
from .._input.messages import warn
from .._input.options import choose, flag
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .._results.record import Record
from .._solver.differences import jacobian
from .._typing import Array
from .base import refusal
from .trimming_options import TrimmedEstimator

_JUMPS = "the moments jump, so a general optimiser stalls on them. Use fit."


class MNWM(TrimmedEstimator, GMM):
    """GARCH by the method of negligibly weighted moments (Hill, 2015).

    Parameters
    ----------
    endog, exog, mean, vol, dist, cap, missing
        As for `QMTTL`.
    transform : {"simple", "hampel", "tukey", "exponential"}
        How a standardised residual is weighted on the way to the threshold c.
    trim : "auto" or Trimming, optional
        Sets c as the k2-th largest absolute standardised residual. There is no lower
        trimming, so QMTTL's three presets all give the default here.
    level : {"tail", "mean", "trimmed"}
        The extra equation that fixes the level, which the centred moments leave open.
    widen : bool
        Widen c where a transform would leave the equations nearly flat. The summary says when.
    instruments : array_like, optional
        Extra instruments, whose row t must be known before period t. The fit is then two-step
        GMM, and the results have a `jtest`.
    keep_scores : bool
        Whether the instruments join the model's own, the derivatives of ln h, or replace them.
        To replace them there must be at least one for each variance parameter.
    **options
        `lags`, `exog_vol` and `stationary`, as for `QMTTL`.
    """

    _label = "MNWM"
    _has_equation_25 = True
    _own_options = ("transform", "trim", "level", "widen", "instruments", "keep_scores")
    _ratios = dict.fromkeys(RATIOS, 0)

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        mean: str | Mean = "constant",
        vol: str | VarianceModel = "garch",
        dist: str = "normal",
        cap: float | None = None,
        missing: str = "warn",
        transform: str = "simple",
        trim: str | Trimming | None = None,
        level: str = "tail",
        widen: bool = True,
        instruments: Any = None,
        keep_scores: bool = True,
        **options: Any,
    ) -> None:
        self.transform, self.level = (
            choose("transform", transform, TRANSFORMS),
            choose("level", level, RULES),
        )
        self.widen, self.keep_scores = flag("widen", widen), flag("keep_scores", keep_scores)
        self._specify(endog, exog, mean, vol, dist, cap, missing, options, instruments)
        self._read_trim(trim)
        if isinstance(trim, Trimming) and (trim.k1 or trim.ratio):
            raise ValueError("MNWM has no lower trimming. Leave k1 and ratio out of Trimming.")
        if not self._sample.unchecked and (instruments is not None or not self.keep_scores):
            self._check_instruments()

    def _check_sample(self) -> None:
        super()._check_sample()
        had = vars(self).get("_had_instruments")
        self._had_instruments = "instruments" in self._sample.regressors
        if had and not self._had_instruments:
            raise ValueError("The new data have no instruments. Build a new MNWM to fit them.")

    def _check_instruments(self) -> None:
        block, needed = (
            self._sample.columns("instruments"),
            self._process.k_params - self._process.k_mean,
        )
        if not self.keep_scores and len(block.names) < needed:
            raise ValueError(
                f"keep_scores=False needs {needed} or more instruments, not {len(block.names)}."
            )
        e = self._start_residuals
        for name, column in zip(block.names, block.values[:, -self.nobs :]):
            if max(abs(stats.spearmanr(column, same_day)[0]) for same_day in (e, e * e)) > 0.8:
                warn(
                    f"The instrument {name!r} tracks the return of its own row. Lag it, with "
                    "shift(1)."
                )

    def _method(self) -> Method:
        law, smooth = self._distribution, self.transform != "simple"
        trims = self.trim is not None or smooth or not law.bounded_scores
        criterion = Criterion(
            law, self.level, self._fractiles(), self.transform if trims else None, trims=trims
        )
        instruments = None
        if "instruments" in self._sample.regressors:
            instruments = Instruments(
                self._sample.regressors["instruments"].values[:, -self.nobs :], self.keep_scores
            )
        return Method(
            criterion, self.trim == "auto", self.widen and smooth, instruments=instruments
        )

    def _settings(self) -> list[tuple[str, str]]:
        return [("Transform:", self.transform), *super()._settings()]

    def _notes(self, equations: Equations) -> list[str]:
        notes, factor = super()._notes(equations), equations.criterion.widening
        if factor > 1:
            notes.append(
                f"The threshold c was widened {factor:.2f} times, since the {self.transform} "
                "weights left the equations nearly flat."
            )
        if equations.instruments is not None:
            notes.append(
                f"Two-step GMM with {len(equations.instruments.values)} instrument(s); jtest() "
                "tests them."
            )
        return notes

    def _j_statistic(self, record: Record) -> tuple[float, int]:
        equations, coordinates, theta = self._at_estimate(record)
        return covariance.overidentification(
            equations, theta, assessment.held_rows(coordinates, theta, coordinates.jacobian(theta))
        )

    @property
    def instrument(self) -> Array | None:
        """A copy of the instruments, if there are any."""
        block = self._sample.regressors.get("instruments")
        return None if block is None else block.values.T.copy()

    @property
    def k_params(self) -> int:
        """The number of parameters."""
        return len(self.param_names)

    @property
    def nmoms(self) -> int:
        """The number of moment conditions."""
        extra = len(self._sample.columns("instruments").names)
        replaced = 0 if self.keep_scores else self._process.k_params - self._process.k_mean - 1
        return self.k_params + extra - replaced

    def fitstart(self) -> Array:
        """The same as `start_params`."""
        return self.start_params

    def momcond(self, params: Any) -> Array:
        """The moment conditions: the mean's, the variance's, then the distribution's.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
            (observations, `nmoms`).
        """
        combined, process = self.estimating_equations(params), self._process
        equations = self._equations(1.0)
        if equations.instruments is None:
            return combined
        theta = self._space().from_user(self._vector(params))
        theta[: process.k_params] = self._vector(params)[: process.k_params]
        moments = equations.variance_term(theta) * equations.instruments.basis(equations.filter)
        return np.hstack(
            [combined[:, : process.k_mean], moments.T, combined[:, process.k_params :]]
        )

    def gradient_momcond(self, params: Any, epsilon: float = 1.0, centered: bool = True) -> Array:
        """The slope of the mean moments, by central differences wide enough to span their jumps.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        epsilon : float
            The step, in standard errors of each parameter given the others.
        centered : bool
            Must be True.

        Returns
        -------
        numpy.ndarray
            (moments, parameters).
        """
        if not centered:
            raise ValueError("Only centred differences are available.")
        steps = epsilon / np.linalg.norm(self.estimating_equations(params), axis=0)
        return jacobian(self.momcond_mean, self._vector(params), steps)

    def score(
        self, params: Any, weights: Any = None, epsilon: float | None = None, centered: bool = True
    ) -> Array:
        """The gradient of `gmmobjective`, from `gradient_momcond`.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        weights : array_like, optional
            The weight matrix. By default, the identity.
        epsilon, centered
            As for `gradient_momcond`.

        Returns
        -------
        numpy.ndarray
        """
        weights = np.eye(self.nmoms) if weights is None else np.asarray(weights)
        slope = self.gradient_momcond(params, epsilon or 1.0, centered)
        return slope.T @ (weights + weights.T) @ self.momcond_mean(params)

    def calc_weightmatrix(
        self, moms: Any, weights_method: str = "cov", wargs: Any = (), params: Any = None
    ) -> Array:
        """The covariance of the moments, each centred at its own mean.

        Parameters
        ----------
        moms : numpy.ndarray
            From `momcond`.
        weights_method, wargs, params
            As in statsmodels.

        Returns
        -------
        numpy.ndarray
        """
        settings = dict(wargs)
        moms = moms - moms.mean(axis=0) if settings.get("centered", True) else moms
        return super().calc_weightmatrix(
            moms, weights_method, settings | {"centered": False}, params
        )

    fitgmm = refusal("fitgmm", _JUMPS)
    fitgmm_cu = refusal("fitgmm_cu", _JUMPS)
    fititer = refusal("fititer", _JUMPS)
    gmmobjective_cu = refusal(
        "gmmobjective_cu", "the fit is not continuously updated. Use gmmobjective."
    )
    score_cu = refusal("score_cu", "the fit is not continuously updated. Use score.")
    set_param_names = refusal("set_param_names", "names follow the model. Use summary(xname=...).")
