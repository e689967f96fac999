"""Quasi-maximum likelihood, untrimmed."""

from typing import Any, ClassVar

import numpy as np

from .._criteria.tail_index import tail_index
from .._criteria.terms import Criterion
from .._fitting.coordinates import Coordinates
from .._fitting.covariance import Sandwich
from .._fitting.equations import Equations
from .._fitting.estimate import Method
from .._processes.mean import Mean
from .._processes.variance import VarianceModel
from .._typing import Array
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

    _label = "QML"
    _robust = False
    _cov_types: ClassVar[dict[str, str]] = {
        "robust": "robust",
        "sandwich": "robust",
        "hessian": "hessian",
        "classic": "hessian",
        "opg": "opg",
        "bootstrap": "bootstrap",
    }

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
        self._specify(endog, exog, mean, vol, dist, cap, missing, options)

    def _method(self) -> Method:
        return Method(Criterion(self._distribution))

    def _notes(self, equations: Equations) -> list[str]:
        if self._distribution.bounded_scores or tail_index(equations.filter.z).estimate > 4:
            return []
        return [
            "With a tail index under 4, these standard errors are too small. QMTTL is made for "
            "this case."
        ]

    def _sandwich(
        self, equations: Equations, coordinates: Coordinates, theta: Array, kind: str
    ) -> tuple[Sandwich, Array]:
        likelihood, params = self._likelihood(), coordinates.to_user(theta)
        outer = likelihood.outer_product(params)
        bread = outer if kind in ("opg", "bootstrap") else -likelihood.hessian(params)
        return Sandwich(bread, outer if kind == "robust" else bread), np.eye(theta.size)
