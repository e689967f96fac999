"""The method of negligibly weighted moments."""

from typing import Any

import numpy as np
from scipy import stats
from statsmodels.sandbox.regression.gmm import GMM

from .._criteria.level_rule import RULES
from .._criteria.transforms import TRANSFORMS
from .._criteria.trimming import RATIOS, Trimming, read_trim, settled
from .._fitting.method import Method
from .._input.messages import warn
from .._input.options import choose, flag
from .._input.sample import Sample
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .._solver.differences import jacobian
from .._typing import Array
from .base import Estimator, refusal

_JUMPS = "the moments jump, so a general optimiser stalls on them. Use fit."


class MNWM(Estimator, GMM):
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
        `lags`, `exog_vol`, `news`, `stationary` and `variance_targeting`, as for `QMTTL`.
    """

    _own_options = ("transform", "trim", "level", "widen", "instruments", "keep_scores")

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
        self.transform = choose("transform", transform, TRANSFORMS)
        self.level = choose("level", level, RULES)
        self.widen = flag("widen", widen)
        self.keep_scores = flag("keep_scores", keep_scores)
        self.trim = read_trim(trim, self.level)
        self._instrumented = False
        if isinstance(trim, Trimming) and (trim.k1 or trim.ratio):
            raise ValueError("MNWM has no lower trimming. Leave k1 and ratio out of Trimming.")
        options |= {"mean": mean, "vol": vol, "dist": dist, "cap": cap, "missing": missing}
        self._specify(endog, exog, options | {"instruments": instruments})
        self._instrumented = "instruments" in self._problem.sample.regressors
        if not isinstance(endog, Sample) and self._method().instruments:
            self._check_instruments()

    def _check_instruments(self) -> None:
        names = self._problem.sample.columns("instruments").names
        e = self._problem.residuals
        for name, column in zip(names, self._method().instrument_values(self._problem)):
            if max(abs(stats.spearmanr(column, same_day)[0]) for same_day in (e, e * e)) > 0.8:
                warn(
                    f"The instrument {name!r} tracks the return of its own row. Lag it, with "
                    "shift(1)."
                )

    def _own_method(self) -> Method:
        law = self._problem.distribution
        smooth = self.transform != "simple"
        role = "replace" if not self.keep_scores else "join" if self._instrumented else None
        return Method(
            "MNWM",
            law,
            self.level,
            settled(self.trim, dict.fromkeys(RATIOS, 0)),
            trims=self.trim is not None or smooth or not law.bounded_scores,
            choose_trimming=self.trim == "auto",
            transform=self.transform,
            widen=self.widen and smooth,
            instruments=role,
        )

    @property
    def instrument(self) -> Array | None:
        """A copy of the instruments, if there are any."""
        return self._problem.sample.table("instruments")

    @property
    def k_params(self) -> int:
        """The number of parameters."""
        return len(self.param_names)

    @property
    def nmoms(self) -> int:
        """The number of moment conditions."""
        extra = len(self._problem.sample.columns("instruments").names)
        replaced = (
            0
            if self.keep_scores
            else self._problem.process.k_params - self._problem.process.k_mean - 1
        )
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
        combined = self.estimating_equations(params)
        process = self._problem.process
        equations, coordinates = self._reference.equations(unit=1.0)
        if equations.instruments is None:
            return combined
        theta = coordinates.from_user(self._reference.vector(params))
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
        return jacobian(self.momcond_mean, self._reference.vector(params), steps)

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
            As in statsmodels, except for the method "iid".

        Returns
        -------
        numpy.ndarray
        """
        if weights_method == "iid":
            raise ValueError(
                "weights_method='iid' needs moments that are one error times instruments, and "
                "these mix the mean's and the variance's. Use 'cov'."
            )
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
