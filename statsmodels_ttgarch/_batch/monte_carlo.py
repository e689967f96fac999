"""Monte Carlo studies of the estimators."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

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
from .._typing import Array, Seed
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
        if null is None:
            values = self.truth[self.truth.index.isin(self.params.columns)]
        else:
            values = pd.Series(null)
        estimates = self.params[values.index]
        if choose("errors", errors, ("own", "monte carlo")) == "own":
            spread = self.bse[values.index]
        else:
            spread = estimates.groupby(level=0, sort=False).transform("std", ddof=0)
        critical = special.ndtri(1 - number_between("alpha", alpha, 0, 1) / 2)
        rejected = (estimates - values).abs() > critical * spread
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
        own = self.rejection_rates(None, alpha, "own")
        pooled = self.rejection_rates(None, alpha, "monte carlo")
        index = pd.MultiIndex.from_product(own.axes, names=["estimator", "parameter"])
        rows = []
        for label, name in index:
            errors = (self.params.loc[label, name] - self.truth[name]).dropna()
            rows.append(
                {
                    "true": self.truth[name],
                    "bias": errors.mean(),
                    "sd": errors.std(ddof=0),
                    "rmse": np.sqrt((errors**2).mean()),
                    "ks": _distance_from_normal(errors),
                    "reject": own.loc[label, name],
                    "reject_mc": pooled.loc[label, name],
                    "failed": (~self.status.loc[label, "converged"]).sum(),
                    "no_se": (~np.isfinite(self.bse.loc[label, name])).sum(),
                }
            )
        return pd.DataFrame(rows, index)

    def __repr__(self) -> str:
        return self.summary().to_string(float_format="{:.4f}".format)


def _distance_from_normal(errors: pd.Series) -> float:
    """The Kolmogorov-Smirnov distance of errors / sd from N(0, 1), over its 5% critical value."""
    spread = errors.std(ddof=0)
    if not spread > 0:
        return np.nan
    distance = stats.kstest(errors / spread, "norm").statistic
    return float(distance / stats.kstwo.ppf(0.95, errors.size))


class _Outcome(NamedTuple):
    """One estimator on one sample. A fit that raised an error has no `params` and no `bse`."""

    params: dict[str, float]
    bse: dict[str, float]
    reason: str
    path_error: float


def _outcome(spec: EstimatorSpec, sample: Sample, true_volatility: Array) -> _Outcome:
    try:
        _, filtered = spec.fit(sample)
    except ValueError as error:
        return _Outcome({}, {}, reason(error), np.nan)
    fit = filtered.fit
    names = filtered.problem.names
    log_ratios = 2 * np.log(filtered.volatility / true_volatility[-fit.outcome.nobs :])
    return _Outcome(
        params=dict(zip(names, fit.params)),
        bse=dict(zip(names, fit.errors)),
        reason=fit.reason,
        path_error=float(np.sqrt(np.mean(log_ratios**2))),
    )


def _replicate(
    draw: Callable[..., pd.DataFrame], specs: Sequence[EstimatorSpec], seed: Seed
) -> list[_Outcome]:
    """Simulate one sample, and fit each estimator to it."""
    simulated = draw(seed=seed)
    sample = Sample.of(simulated["data"].to_numpy(copy=True))
    return [_outcome(spec, sample, simulated["volatility"].to_numpy()) for spec in specs]


def _spec(given: Mapping[str, Any], mean: str | Mean, vol: str | VarianceModel) -> EstimatorSpec:
    """One estimator's options, with the simulated mean and variance model as defaults."""
    options = {"mean": mean, **given}
    estimator = options.pop("estimator", "qmttl")
    if read_estimator(estimator) is not Auto:  # which chooses its own variance model
        options.setdefault("vol", vol)
    return EstimatorSpec.read(estimator, options)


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
    if not estimators:
        raise ValueError("estimators is empty. Name one or more, such as 'qmttl'.")
    specs = [_spec(given, mean, vol) for given in estimators.values()]
    shape_names = read_distribution(dist, True).names
    names = Process(read_mean(mean), read_variance(vol)).names("y", (), (), None, shape_names)
    truth = pd.Series(parameter_vector("params", params, names), names, name="true")
    draw = partial(
        simulate, truth.to_numpy(), nobs, mean=mean, vol=vol, dist=dist, errors=errors, burn=burn
    )
    seeds = job_seeds(seed, whole_number("replications", replications, 2))
    samples = run_all(partial(_replicate, draw, specs), seeds, n_jobs, progress, "monte_carlo")

    outcomes = [outcome for of_estimator in zip(*samples) for outcome in of_estimator]
    if not any(outcome.params for outcome in outcomes):
        raise ValueError(f"Every fit failed. The first: {outcomes[0].reason}")
    index = pd.MultiIndex.from_product(
        [list(estimators), range(replications)], names=["estimator", "replication"]
    )
    status = {
        "converged": [not outcome.reason for outcome in outcomes],
        "reason": [outcome.reason for outcome in outcomes],
        "path_error": [outcome.path_error for outcome in outcomes],
    }
    return MonteCarlo(
        truth=truth,
        params=pd.DataFrame([outcome.params for outcome in outcomes], index),
        bse=pd.DataFrame([outcome.bse for outcome in outcomes], index),
        status=pd.DataFrame(status, index),
    )
