"""Tests built on the estimator's own equations."""

import numpy as np

from .._equations.covariance import overidentification, score_statistic
from .._fitting.assessment import held_rows, sandwich_of
from .._fitting.filtered import Filtered
from .hypothesis import HypothesisTest


def score_test(filtered: Filtered) -> HypothesisTest:
    """The score (LM) test of the restrictions that `fit_constrained` imposed.

    It uses the estimator's own equations, so it is trimmed as the fit was.

    Returns
    -------
    HypothesisTest
    """
    filtered.require_own_fit("The score test")
    restriction = filtered.problem.constraints.restriction
    outcome = filtered.fit.outcome
    if restriction is None:
        raise ValueError("The score test needs a restricted fit: use model.fit_constrained(...).")
    equations, coordinates = filtered.equations()
    theta = coordinates.from_user(filtered.fit.params)
    rows = coordinates.equality_rows(theta, coordinates.jacobian(theta))
    tie, tested = np.split(rows, [len(rows) - len(restriction[0])])
    # A parameter on its bound has a nonzero score that says nothing about the restrictions.
    stuck = [i for i in {*outcome.on_bound, *outcome.unidentified} if not tested[:, i].any()]
    held = np.vstack([tie, np.eye(theta.size)[stuck]])
    total = equations.contributions(theta).sum(axis=1)
    statistic = score_statistic(sandwich_of(equations, coordinates, theta), total, tested, held)
    return HypothesisTest("Score (LM) test", "The restrictions hold.", statistic, len(tested))


def jtest(filtered: Filtered) -> HypothesisTest:
    """Hansen's test that the instruments of an MNWM fit predict nothing that the model misses.

    Returns
    -------
    HypothesisTest
    """
    filtered.require_own_fit("The J test")
    if filtered.fit.method.instruments is None:
        raise ValueError(
            "The fit is exactly identified. Use MNWM(..., instruments=...) for a J test."
        )
    if filtered.problem.constraints.variance_targeting:
        raise ValueError("The J test needs a fit without variance_targeting.")
    equations, coordinates = filtered.equations()
    theta = coordinates.from_user(filtered.fit.params)
    held = held_rows(coordinates, theta, coordinates.jacobian(theta))
    statistic, df = overidentification(equations, theta, held)
    return HypothesisTest(
        "J test", "The instruments do not predict the weighted errors.", statistic, df
    )
