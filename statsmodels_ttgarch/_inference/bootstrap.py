"""The bootstrap's results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._fitting.filtered import Filtered
from .._fitting.resampling import resampled_estimates
from .._input.options import choose, number_between
from .._typing import Seed
from .._values import Value
from .estimates import name_index, params
from .estimation_sample import estimation_sample


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Value):
    """Estimates from series regenerated through the fitted recursion.

    Attributes
    ----------
    draws : pandas.DataFrame
        One row of estimates for each replication, converged or not; NaN if there was none.
    converged : pandas.Series
        Whether each replication converged.
    params : pandas.Series
        The original estimates.
    """

    draws: pd.DataFrame
    converged: pd.Series
    params: pd.Series

    @property
    def bse(self) -> pd.Series:
        """Standard deviations of the draws."""
        return self.draws.std().rename("bse")

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the draws."""
        return self.draws.cov()

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Confidence intervals for the parameters, from the draws.

        Parameters
        ----------
        alpha : float
            One minus the coverage.
        method : {"percentile", "normal"}
            Quantiles of the draws, or the estimate plus and minus a multiple of `bse`.

        Returns
        -------
        pandas.DataFrame
            Lower limits in column 0 and upper limits in column 1.
        """
        ends = np.array([0.5, -0.5]) * number_between("alpha", alpha, 0, 1) + [0, 1]
        if choose("method", method, ("percentile", "normal")) == "percentile":
            limits = np.nanquantile(self.draws.to_numpy(), ends, axis=0, method="weibull").T
        else:
            limits = self.params.to_numpy()[:, None] + np.outer(self.bse, ndtri(ends))
        return pd.DataFrame(limits, index=self.params.index)

    def __repr__(self) -> str:
        limits = self.conf_int().set_axis(["2.5%", "97.5%"], axis=1)
        table = pd.concat([self.params, self.bse, limits], axis=1)
        return f"{len(self.draws)} replications, {(~self.converged).sum()} not converged\n{table}"


def bootstrap(
    filtered: Filtered,
    nrep: int = 499,
    *,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> Bootstrap:
    """Resample the standardised residuals, regenerate the series and fit it again.

    Under the default level rule the largest residuals are redrawn from its fitted tail.
    Regressors keep their observed values. Appended periods take no part.

    Parameters
    ----------
    nrep : int
        The number of replications.
    seed : int or random generator, optional
        Makes the result reproducible, for any number of workers.
    n_jobs : int, optional
        joblib's number of workers; -1 for all cores.
    progress : bool
        Show a bar if the work takes more than two seconds.

    Returns
    -------
    Bootstrap
    """
    own = estimation_sample(filtered) or filtered
    draws, converged = resampled_estimates(own, nrep, seed, n_jobs, progress)
    table = pd.DataFrame(draws, columns=name_index(filtered))
    return Bootstrap(table, pd.Series(converged, name="converged"), params(filtered))
