"""statsmodels' likelihood interface, with exact derivatives."""

from typing import Any

from statsmodels.base.model import GenericLikelihoodModel

from .._typing import Array
from .base import Estimator, refusal


class LikelihoodEstimator(Estimator, GenericLikelihoodModel):
    """`score` and `hessian` belong to `loglike`, the untrimmed log-likelihood."""

    def score_obs(self, params: Any) -> Array:
        """Exact derivatives of `loglikeobs`.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
            (observations, parameters).
        """
        return self._reference.likelihood().scores(self._reference.vector(params)).T

    def score(self, params: Any) -> Array:
        """The exact gradient of `loglike`. For the trimmed score, see `estimating_equations`.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
        """
        return self.score_obs(params).sum(axis=0)

    def hessian(self, params: Any) -> Array:
        """The Hessian of `loglike`, from differences of the exact score.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
        """
        return self._reference.likelihood().hessian(self._reference.vector(params))

    def information(self, params: Any) -> Array:
        """The observed information: minus `hessian`.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
        """
        return -self.hessian(params)

    def initialize(self) -> None:
        """Does nothing: the model is ready once built."""

    hessian_factor = refusal("hessian_factor", "the model has no single linear index. Use hessian.")
    expandparams = refusal("expandparams", "parameters are fixed through fit_constrained.")
    reduceparams = refusal("reduceparams", "parameters are fixed through fit_constrained.")
