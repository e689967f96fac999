"""What a model can do with given parameters, whatever its estimator."""

import copy
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.likelihood import Likelihood
from .._input.options import parameter_vector
from .._processes.simulation import Errors, future_block, simulate_frame
from .._results.record import Record
from .._results.results import GARCHResults
from .._typing import Array, Seed
from .new_data import NewData


class GivenParameters(NewData):
    """Filtering, simulation and the untrimmed likelihood."""

    def filter(self, params: Any, *, backcast: str | float | None = None) -> GARCHResults:
        """Results at given parameters, with nothing estimated and no standard errors.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        backcast : str or float, optional
            As for `fit`.

        Returns
        -------
        GARCHResults
        """
        vector, model = self._vector(params), copy.copy(self)
        model._backcast = self._backcast if backcast is None else self._read_backcast(backcast)
        record = Record(
            vector, np.full((vector.size,) * 2, np.nan), "none", self.nobs, estimated=False
        )
        results = GARCHResults(model, record, np.empty(0, dtype=np.intp))._checked()
        model._shock_scale = model._shock_scale_of(results._run.z)
        return results

    def _shock_scale_of(self, z: Array) -> float:
        """The shocks' standard deviation: 1, unless the level is the estimator's own."""
        return 1.0

    def simulate(
        self,
        params: Any,
        nobs: int,
        *,
        exog: Any = None,
        exog_vol: Any = None,
        errors: Errors | None = None,
        burn: int = 500,
        seed: Seed = None,
    ) -> pd.DataFrame:
        """Simulate from this model's mean, variance, distribution and cap.

        Parameters
        ----------
        params, nobs, exog, exog_vol, errors, burn, seed
            As for `statsmodels_ttgarch.simulate`.

        Returns
        -------
        pandas.DataFrame
            Columns "data", "volatility" and "errors".
        """
        blocks = []
        for role, data in zip(("exog", "exog_vol"), self._future_columns(exog, exog_vol)):
            block = future_block(data, role, "x")
            blocks.append((block.named(self._sample.columns(role).names) or block).values)
        return simulate_frame(
            self._process,
            self._distribution,
            self._vector(params),
            nobs,
            burn,
            blocks[0],
            blocks[1],
            seed,
            errors,
            shock_scale=self._shock_scale,
        )

    def _vector(self, params: Any) -> Array:
        vector = parameter_vector("params", params, self.param_names)
        self._distribution.check(vector[self._process.k_params :])
        return vector

    def _likelihood(self) -> Likelihood:
        return Likelihood(self._filter(), self._distribution, self._shock_scale)

    def loglikeobs(self, params: Any) -> Array:
        """Each observation's log-likelihood under `dist`, untrimmed.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        numpy.ndarray
        """
        return self._likelihood().terms(self._vector(params))

    def loglike(self, params: Any) -> float:
        """The log-likelihood of all observations. A trimmed fit does not maximise it.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.

        Returns
        -------
        float
        """
        return float(self.loglikeobs(params).sum())

    def predict(self, params: Any, exog: Any = None, **options: Any) -> Any:
        """Conditional means at given parameters.

        Parameters
        ----------
        params : array_like or mapping
            All the parameters.
        exog, **options
            As for the results' `predict`.

        Returns
        -------
        pandas.Series or numpy.ndarray
        """
        return self.filter(params).predict(exog, **options)
