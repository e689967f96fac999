"""Monte Carlo studies of the estimators."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from .._estimators import Auto, read_estimator
from .._estimators.spec import EstimatorSpec, reason
from .._filtering.simulation import Errors, simulate
from .._input.options import choose, number_between, parameter_vector, whole_number
from .._input.sample import Sample
from .._processes.distributions import read_distribution
from .._processes.mean import Mean, read_mean
from .._processes.process import Process
from .._processes.variance import VarianceModel, read_variance
from .._running import job_seeds, run_all
from .._typing import Seed
from .._values import Value


@dataclass(frozen=True, repr=False, eq=False)
class MonteCarlo(Value):
    """Estimates from simulated samples. Tables are indexed by (estimator, replication).

    Fits that did not converge are counted and stay in every statistic. A fit that raised an
    error has no estimate, and is counted too.

    Attributes
    ----------
    truth : pandas.Series
        The parameters that generated the data.
    params, bse : pandas.DataFrame
        Each fit's estimates and standard errors.
    status : pandas.DataFrame
        "converged", the "reason" if not, and "path_error": the root mean square of
        ln(fitted variance / true variance).
    """

    truth: pd.Series
    params: pd.DataFrame
    bse: pd.DataFrame
    status: pd.DataFrame

    def rejection_rates(
        self, null: Mapping[str, float] | None = None, alpha: float = 0.05, errors: str = "own"
    ) -> pd.DataFrame:
        """How often a two-sided z test rejects.

        Parameters
        ----------
        null : mapping, optional
            Hypothesised values, by parameter. By default, the truth.
        alpha : float
            The level of the test.
        errors : {"own", "monte carlo"}
            Standardise by each fit's own standard error, or, as the paper does, by the
            standard deviation across the replications.

        Returns
        -------
        pandas.DataFrame
            A row for each estimator and a column for each parameter.
        """
        values = (
            self.truth[self.truth.index.isin(self.params.columns)]
            if null is None
            else pd.Series(null)
        )
        estimates = self.params[values.index]
        spread = estimates.groupby(level=0, sort=False).transform("std", ddof=0)
        if choose("errors", errors, ("own", "monte carlo")) == "own":
            spread = self.bse[values.index]
        rejected = (estimates - values).abs() > special.ndtri(
            1 - number_between("alpha", alpha, 0, 1) / 2
        ) * spread
        return rejected.astype(float).where(estimates.notna()).groupby(level=0, sort=False).mean()

    def summary(self, alpha: float = 0.05) -> pd.DataFrame:
        """The statistics of each estimator and parameter.

        Parameters
        ----------
        alpha : float
            The level of the tests.

        Returns
        -------
        pandas.DataFrame
            "true", "bias", "sd", "rmse"; "ks", the Kolmogorov-Smirnov distance of
            (estimate - true) / sd from N(0, 1) over its 5% critical value; "reject" and
            "reject_mc", the two `rejection_rates` of the truth; "failed", the fits that did not
            converge; and "no_se", those without a finite standard error, which never reject.
        """
        own, pooled = (self.rejection_rates(None, alpha, kind) for kind in ("own", "monte carlo"))
        rows = {}
        for label in own.index:
            for name in own.columns:
                gaps = (self.params.loc[label, name] - self.truth[name]).dropna().to_numpy()
                moments = (
                    [gaps.mean(), gaps.std(), np.sqrt(np.mean(gaps**2))]
                    if gaps.size
                    else [np.nan] * 3
                )
                distance = np.nan
                if moments[1] > 0:
                    distance = stats.kstest(gaps / moments[1], "norm").statistic / stats.kstwo.ppf(
                        0.95, gaps.size
                    )
                counts = [
                    (~self.status.loc[label, "converged"]).sum(),
                    (~np.isfinite(self.bse.loc[label, name])).sum(),
                ]
                rows[label, name] = [
                    self.truth[name],
                    *moments,
                    distance,
                    own.loc[label, name],
                    pooled.loc[label, name],
                    *counts,
                ]
        columns = ["true", "bias", "sd", "rmse", "ks", "reject", "reject_mc", "failed", "no_se"]
        index = pd.MultiIndex.from_tuples(rows, names=["estimator", "parameter"])
        return pd.DataFrame(list(rows.values()), index, columns)

    def __repr__(self) -> str:
        return self.summary().to_string(float_format="{:.4f}".format)


def _replicate(
    draw: Callable[..., pd.DataFrame], recipes: Sequence[EstimatorSpec], seed: Any
) -> list[tuple[Any, ...]]:
    truth = draw(seed=seed)
    sample, outcomes = Sample.of(truth["data"].to_numpy(copy=True)), list[tuple[Any, ...]]()
    for spec in recipes:
        try:
            filtered = spec.fit(sample)[1]
        except ValueError as error:
            outcomes.append(({}, {}, (False, reason(error), np.nan)))
            continue
        fit, names = filtered.fit, filtered.problem.names
        gaps = 2 * np.log(filtered.volatility / truth["volatility"].to_numpy()[-fit.outcome.nobs :])
        status = not fit.reason, fit.reason, float(np.sqrt(np.mean(gaps**2)))
        outcomes.append((dict(zip(names, fit.params)), dict(zip(names, fit.errors)), status))
    return outcomes


def monte_carlo(
    params: Any,
    nobs: int,
    estimators: str | Sequence[str] | Mapping[str, Mapping[str, Any]] = "qmttl",
    *,
    replications: int = 1000,
    mean: str | Mean = "constant",
    vol: str | VarianceModel = "garch",
    dist: str = "normal",
    errors: Errors | None = None,
    burn: int = 500,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool = True,
) -> MonteCarlo:
    """Simulate many samples and fit each estimator to all of them, never starting at the truth.

    Parameters
    ----------
    params, nobs
        As for `simulate`.
    estimators : str, sequence of str or mapping
        Names, or labels with options, such as ``{"weak": {"estimator": "qmttl", "trim": "weak"}}``.
        The options are those of `fit_many`; `mean` and `vol` default to the simulated ones.
    replications : int
        The number of samples.
    mean, vol, dist, errors, burn
        The process that generates the data, as for `simulate`.
    seed : int or random generator, optional
        Makes the study reproducible, for any number of workers.
    n_jobs, progress
        As for `fit_many`.

    Returns
    -------
    MonteCarlo
    """
    if not isinstance(estimators, Mapping):
        estimators = {name: {"estimator": name} for name in np.atleast_1d(estimators).tolist()}
    recipes = []
    for given in estimators.values():
        chooses = read_estimator(given.get("estimator", "qmttl")) is Auto
        options = {"mean": mean, **({} if chooses else {"vol": vol}), **given}
        recipes.append(EstimatorSpec.read(options.pop("estimator", "qmttl"), options))
    names = Process(read_mean(mean), read_variance(vol)).names(
        "y", (), (), None, read_distribution(dist, True).names
    )
    truth = pd.Series(parameter_vector("params", params, names), names, name="true")
    draw = partial(
        simulate, truth.to_numpy(), nobs, mean=mean, vol=vol, dist=dist, errors=errors, burn=burn
    )
    seeds = job_seeds(seed, whole_number("replications", replications, 2))
    samples = run_all(partial(_replicate, draw, recipes), seeds, n_jobs, progress, "monte_carlo")
    estimates, spreads, status = zip(
        *(sample[i] for i in range(len(recipes)) for sample in samples)
    )
    index = pd.MultiIndex.from_product(
        [list(estimators), range(replications)], names=["estimator", "replication"]
    )
    if not any(estimates):
        raise ValueError(f"Every fit failed. The first: {status[0][1]}")
    return MonteCarlo(
        truth,
        pd.DataFrame(list(estimates), index),
        pd.DataFrame(list(spreads), index),
        pd.DataFrame(list(status), index, ["converged", "reason", "path_error"]),
    )
