"""An estimator with its options, to be applied to many samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._fitting.filtered import Filtered
from .._fitting.fit_options import FIT_OPTIONS, FitOptions
from .._fitting.method import Method
from .._fitting.peers import FEWEST_PEERS, with_peers
from .._fitting.problem import Problem
from .._fitting.resampling import fitted
from .._input.messages import collecting, warn
from .._input.options import generator
from .._input.price_data import Prices
from .._input.restrictions import read_constraints
from .._input.sample import Sample
from . import Auto, read_estimator
from .base import Estimator, ModelTemplate, parts

_DATA_OPTIONS = ("exog", "exog_vol", "instruments")


@dataclass(frozen=True, eq=False)
class _ReadSeries:
    """A series of a panel that has been read already, with the warnings that this gave."""

    template: ModelTemplate
    problem: Problem
    method: Method
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class EstimatorSpec:
    """The options of a model and of its `fit`, sorted."""

    estimator: type[Estimator]
    model_options: dict[str, Any]
    options: FitOptions
    cov_kwds: dict[str, Any]
    constraints: Any = None

    @classmethod
    def read(cls, estimator: Any, given: dict[str, Any]) -> "EstimatorSpec":
        """Check the options now: a wrong one is no failure of a single series."""
        kind = read_estimator(estimator)
        rest = dict(given)
        fitting = {key: rest.pop(key) for key in FIT_OPTIONS if key in rest}
        constraints = rest.pop("constraints", None)
        without_data = {key: None if key in _DATA_OPTIONS else value for key, value in rest.items()}
        _, problem, method = parts(kind(Sample.of(np.zeros(1)), **without_data))
        if rest.get("instruments") is not None:
            method = replace(method, instruments="join")
        options = FitOptions.read(problem.process, method, **fitting)
        cov_kwds = dict(fitting.get("cov_kwds") or {})
        seed = cov_kwds.get("seed")
        if isinstance(seed, np.random.Generator | np.random.RandomState):
            # Its state would move on from series to series, but only within one worker.
            cov_kwds["seed"] = int(generator(seed).integers(2**63))
        return cls(kind, rest, options, cov_kwds, constraints)

    def sharing_news(self, series: Sequence[Any]) -> list[Any]:
        """A panel's series, for `prepare` or `fit`. Under `auto`, bars bring their peers' news."""
        shared = list(series)
        priced = [i for i, one in enumerate(series) if isinstance(one, Prices)]
        chooses_news = self.estimator is Auto and self.model_options.get("news") is None
        if not chooses_news or len(priced) <= FEWEST_PEERS:
            return shared
        peers = {}
        for position in priced:
            with collecting() as messages:
                try:
                    read = _ReadSeries(*self.prepare(series[position]), messages)
                except ValueError:  # it is refused again, and reported, when it is fitted
                    continue
            shared[position] = read
            if read.problem.process.news == "bars" and read.problem.sample.index.is_unique:
                peers[position] = read
        if len(peers) > FEWEST_PEERS:
            samples = with_peers([read.problem.sample for read in peers.values()])
            for (position, read), sample in zip(peers.items(), samples):
                shared[position] = replace(read, problem=read.problem.on(sample))
        return shared

    def prepare(self, endog: Any) -> tuple[ModelTemplate, Problem, Method]:
        """The model's parts for one series, with any constraints imposed."""
        if isinstance(endog, _ReadSeries):
            for message in endog.warnings:
                warn(message)
            return endog.template, endog.problem, endog.method
        template, problem, method = parts(self.estimator(endog, **self.model_options))
        if self.constraints is not None:
            problem = problem.under(read_constraints(self.constraints, problem.names))
        return template, problem, method

    def fit(self, endog: Any) -> tuple[ModelTemplate, Filtered]:
        """Fit one series, without a convergence warning."""
        template, problem, method = self.prepare(endog)
        return template, fitted(problem, method, self.options, None, self.cov_kwds)


def reason(error: Exception) -> str:
    """An error as a cell of a table."""
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
