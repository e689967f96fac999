"""Results that come from fitting again: the bootstrap, and sensitivity to the trimming."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._criteria.level_rule import resample_with_tail
from .._input.messages import warn
from .._input.options import choose, number_between, whole_number
from .._processes.paths import generate
from .._running import job_seeds, run_all
from .._typing import Array, Seed
from .inference import Inference
from .sensitivity import TrimmingSensitivity


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap:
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
        """Confidence intervals.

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


def _replicate(model: Any, record: Any, z: Array, backcast: float, seed: Any) -> tuple[Array, bool]:
    rng, criterion = np.random.default_rng(seed), model._method().criterion
    if criterion.level_rule == "tail":
        shocks = resample_with_tail(z, criterion.fractiles.k_level, rng)
    else:
        shocks = rng.choice(z, z.size)
    sample, first = model._sample, model._process.mean.max_lag
    exog, exog_vol = (sample.columns(role).values[:, first:] for role in ("exog", "exog_vol"))
    y = generate(model._process, record.params, shocks, backcast, sample.y[:first], exog, exog_vol)[
        0
    ]
    if np.isfinite(y).all():
        try:
            fit = model._on(replace(sample, y=np.concatenate([sample.y[:first], y])))._refit(record)
        except ValueError:
            pass
        else:
            return fit._record.params, fit.converged
    return np.full(record.params.size, np.nan), False


class Refitting(Inference):
    """Each refit starts from the usual grid, not from these estimates."""

    def bootstrap(
        self,
        nrep: int = 499,
        *,
        seed: Seed = None,
        n_jobs: int | None = None,
        progress: bool = True,
    ) -> Bootstrap:
        """Resample the standardised residuals, regenerate the series and fit it again.

        Under the default level rule the largest residuals are redrawn from its fitted tail.
        Regressors keep their observed values.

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
        self._require_own_fit("The bootstrap")
        if "instruments" in self.model._sample.regressors:
            raise ValueError("The bootstrap cannot regenerate your instruments. Fit without them.")
        z = self._run.z
        if (
            self._process.mean.constant
            and self.model._distribution is self.model._method().criterion.density
        ):
            z = z - np.clip(z, -15, 15).mean()
        model = self.model._on(self.model._sample.bare(), keep_fit=True)
        job = partial(_replicate, model, self._record, z, float(self._run.presample[0]))
        outcomes = run_all(
            job, job_seeds(seed, whole_number("nrep", nrep, 2)), n_jobs, progress, "bootstrap"
        )
        draws = pd.DataFrame([params for params, _ in outcomes], columns=self._names)
        converged = pd.Series([done for _, done in outcomes], name="converged")
        if converged.mean() < 0.95:
            warn(
                f"{(~converged).sum()} of {nrep} bootstrap fits did not converge; see .converged.",
                UserWarning,
            )
        return Bootstrap(draws, converged, self.params)

    def trimming_sensitivity(
        self, fractions: Sequence[float] = (0.01, 0.025, 0.05, 0.1, 0.2)
    ) -> TrimmingSensitivity:
        """Fit again with more and less trimming, to see whether a conclusion depends on it.

        Parameters
        ----------
        fractions : sequence of float
            Values of the paper's lambda in ``k2 = lambda * n / ln n``. The default fit has 0.025.

        Returns
        -------
        TrimmingSensitivity
            Print it, or call its ``plot()``.
        """
        self._require_own_fit("Trimming sensitivity")
        fits = [self.model._with_fraction(value)._refit(self._record) for value in fractions]
        index = pd.Index(fractions, name="fraction")
        rows = [
            dict(zip(("k1", "k2"), fit.model._tuned.fractiles))
            | fit.params.to_dict()
            | {"persistence": fit.persistence, "converged": fit.converged}
            for fit in fits
        ]
        return TrimmingSensitivity(
            pd.DataFrame(rows, index), pd.DataFrame([fit.bse for fit in fits], index)
        )
