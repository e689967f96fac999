"""Quasi-maximum tail-trimmed likelihood."""

from typing import Any

from .._criteria.level_rule import RULES
from .._criteria.trimming import RATIOS, Trimming, read_trim, settled
from .._fitting.method import Method
from .._input.options import choose
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .likelihood_model import LikelihoodEstimator


class QMTTL(LikelihoodEstimator):
    """GARCH by quasi-maximum tail-trimmed likelihood (Hill, 2015).

    Parameters
    ----------
    endog : array_like
        Returns, in any unit: a Series, one-column frame, array or list. Or one asset's `Prices`.
    exog : array_like, optional
        Regressors in the mean, aligned by index if both are pandas. A column of ones becomes
        the intercept.
    mean : str or mean model
        "constant", "zero", "ar", "har", "arma", "in-mean", or `AR`, `HAR`, `ARMA` or `InMean`.
    vol : str or variance model
        "garch", "arch", "gjr", "tarch", "aparch", "egarch", "agarch", "qgarch", "nagarch",
        "vgarch", "stgarch", "component", "figarch", "fiaparch", "harch", "midas", "ewma",
        "riskmetrics2006", "constant", or an object such as ``GARCH(p=2, q=1)``.
    dist : {"normal", "t", "skewt", "ged"}
        The quasi-likelihood. The level of the variance does not depend on its being right.
    cap : float, optional
        Clip the residual that enters the variance recursion at this many conditional standard
        deviations. 5 protects against bad ticks. It changes the model, forecasts included.
    missing : {"warn", "drop", "raise"}
        What to do about NaN inside the sample. Those at either end are always left out.
    trim : {"strong", "weak", "symmetric", "auto"} or Trimming, optional
        35, 10 or 1 small terms trimmed for each large one; chosen from the data; or explicit.
        The default is "strong", except that "t" and "skewt" bound the terms themselves and by
        default lose only those after the largest residuals.
    level : {"tail", "mean", "trimmed"}
        How E[z^2] = 1 is imposed: with the trimmed tail replaced by its expected share, over
        all terms, or over the kept terms as in the paper.
    **options
        `lags`, for ``mean="ar"`` or ``"har"``. `exog_vol`, regressors in the variance, whose
        row t enters the variance of period t. `news`, what moves the variance in place of the
        squared residual: "range", the high-low range of `Prices`; "bars", that and the overnight
        gap; or a series of realised variances in any unit, whose row t was realised during
        return t. A period without usable news has its residual.
        `stationary`, True to keep persistence below 1.
        `variance_targeting`, True to tie the long-run variance to the sample's.
        `unit`, that of bare returns: "percent", "decimal", "log percent" or "log".
        `penalty`, True to pull ``vol="component"`` towards the dynamics usual for returns.

    Examples
    --------
    >>> returns = simulate([0.0, 0.05, 0.05, 0.90, 5.0], 2500, dist="t", seed=1)["data"]
    >>> list(QMTTL(returns).fit().params.index)
    ['mu', 'omega', 'alpha[1]', 'beta[1]']
    """

    _own_options = ("trim", "level")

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
        trim: str | Trimming | None = None,
        level: str = "tail",
        **options: Any,
    ) -> None:
        self.level = choose("level", level, RULES)
        self.trim = read_trim(trim, self.level)
        options |= {"mean": mean, "vol": vol, "dist": dist, "cap": cap, "missing": missing}
        self._specify(endog, exog, options)

    def _own_method(self) -> Method:
        law = self._problem.distribution
        trimming = settled(self.trim, RATIOS)
        trims = self.trim is not None or not law.bounded_scores
        return Method("QMTTL", law, self.level, trimming, trims, self.trim == "auto")
