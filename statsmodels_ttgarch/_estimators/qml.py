"""Quasi-maximum likelihood, untrimmed."""

from typing import Any

from .._fitting.method import Method
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .likelihood_model import LikelihoodEstimator


class QML(LikelihoodEstimator):
    """GARCH by plain quasi-maximum likelihood, as arch fits it.

    Its `fit` takes ``cov_type="robust"`` (the sandwich), ``"hessian"`` or ``"opg"``.

    Parameters
    ----------
    endog, exog, mean, vol, cap, missing, **options
        As for `QMTTL`.
    dist : {"normal", "t", "skewt", "ged"}
        The likelihood. Under any but the normal, a wrong choice distorts the variance.
    """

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
        **options: Any,
    ) -> None:
        options |= {"mean": mean, "vol": vol, "dist": dist, "cap": cap, "missing": missing}
        self._specify(endog, exog, options, robust=False)

    def _own_method(self) -> Method:
        return Method("QML", self._problem.distribution)
