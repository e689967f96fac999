"""The compiled equations of the default estimators, against their general statement."""

import numpy as np
import pytest

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._equations.equations import Equations
from statsmodels_ttgarch._equations.gaussian import GaussianEquations
from statsmodels_ttgarch._results.results import filtered_of


@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM, tt.QML])
@pytest.mark.parametrize(
    "options",
    [{"mean": "zero"}, {"mean": "har", "cap": 5}, {"vol": "component", "penalty": True}],
)
def test_they_are_the_same_sums(markets, estimator, options):
    y = markets["wti"][:3000].mask(lambda y: y.index == y.index[900], -80.0)
    filtered = filtered_of(estimator(y, **options).fit())
    quick, coordinates = filtered.equations()
    assert type(quick) is GaussianEquations
    general = Equations(quick.filter, quick.criterion, quick.weights, pull=quick.pull)
    for share in (0.7, 0.9, 1.0):
        theta = share * coordinates.from_user(filtered.fit.params)
        for ours, theirs in zip(quick.at(theta), general.at(theta)):
            assert ours is theirs is None or np.allclose(ours, theirs, rtol=1e-9, atol=1e-8)
