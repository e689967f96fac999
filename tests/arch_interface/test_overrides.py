"""What wrappers change: an override is honoured or refused, and copies keep what was added."""

import copy
import pickle
import warnings

import arch.univariate as au
import numpy as np
import pytest
from arch.utility import exceptions
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt
import statsmodels_ttgarch.univariate as u
from statsmodels_ttgarch.univariate import base, distribution, mean, volatility


def integrated(module, y, **options):
    class Integrated(module.GARCH):
        def constraints(self):
            a, b = super().constraints()
            return np.vstack([a, -a[-1]]), np.append(b, -b[-1])

    return module.ConstantMean(y, volatility=Integrated(), **options)


def pinned(module, y, **options):
    class Pinned(module.GARCH):
        def bounds(self, resids):
            return [super().bounds(resids)[0], (0.06, 0.06), (0.94, 0.94)]

    return module.ConstantMean(y, volatility=Pinned(), **options)


def bounded_on_the_instance(module, y, **options):
    model = module.arch_model(y, dist="t", **options)
    model.distribution.bounds = lambda resids: [(10.0, 30.0)]
    model.bounds = lambda: [(-0.01, 0.01)]
    return model


@pytest.mark.parametrize(
    ("build", "holds"),
    [
        (integrated, lambda p: p["alpha[1]"] + p["beta[1]"] == pytest.approx(1)),
        (pinned, lambda p: (p["alpha[1]"], p["beta[1]"]) == pytest.approx((0.06, 0.94))),
        (bounded_on_the_instance, lambda p: (p["mu"], p["nu"]) == pytest.approx((0.01, 10))),
    ],
)
def test_overridden_limits_are_honoured(returns, build, holds):
    theirs = build(au, returns).fit(disp="off")
    assert_allclose(
        build(u, returns, estimator="qml").fit(disp="off").params, theirs.params, atol=2e-3
    )
    robust = build(u, returns).fit(disp="off")
    assert robust.converged and holds(robust.params)


def test_an_overridden_backcast_is_honoured(returns):
    model = tt.arch_model(returns)
    model.volatility.backcast = lambda resids: 50.0
    first = model.fix([0, 0.1, 0.1, 0.8]).conditional_volatility.iloc[0]
    assert first**2 == pytest.approx(0.1 + 0.9 * 50)


@pytest.mark.parametrize(
    ("part", "name", "use"),
    [
        ("volatility", "compute_variance", lambda fit: None),
        ("volatility", "forecast", lambda fit: fit.forecast()),
        ("volatility", "simulate", lambda fit: fit.model.simulate(fit.params, 5)),
        ("distribution", "loglikelihood", lambda fit: None),
        ("distribution", "ppf", lambda fit: fit.value_at_risk(method="parametric")),
        (None, "resids", lambda fit: None),
    ],
)
@pytest.mark.parametrize("module", [u, au], ids=["ours", "arch's"])
def test_other_overrides_are_refused(returns, module, part, name, use):
    model = u.ConstantMean(returns, volatility=module.GARCH(), distribution=module.Normal())
    setattr(getattr(model, part) if part else model, name, lambda *args, **options: None)
    with pytest.raises(NotImplementedError, match=f"overrides {name}"):
        use(model.fix([0, 0.1, 0.1, 0.8]))


def test_a_process_written_for_arch_says_how_to_state_it_here():
    class Own(volatility.VolatilityProcess):
        def compute_variance(self, *args):
            pass

    with pytest.raises(TypeError, match="CustomVariance"):
        Own()


@pytest.mark.parametrize(
    "clone", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))], ids=["copy", "save"]
)
def test_copies_keep_seeds_and_added_attributes(returns, clone):
    model = mean.ZeroMean(returns, None, volatility.HARCH([1, 5]), distribution.StudentsT(seed=1))
    model.tag, model.volatility.tag, model.distribution.tag = "abc"
    fit = model.fit(disp="off")
    fit.tag = "d"
    other = clone(fit)
    parts = (other.model, other.model.volatility, other.model.distribution, other)
    assert [part.tag for part in parts] == list("abcd")
    assert other.model.simulate(fit.params, 5).equals(model.simulate(fit.params, 5))
    assert isinstance(other, base.ARCHModelResult) and isinstance(other.model, base.ARCHModel)
    assert isinstance(other.forecast(), base.ARCHModelForecast)


@pytest.mark.parametrize("home", [exceptions, base], ids=["arch's", "ours"])
def test_filters_on_either_packages_classes_catch_our_warnings(returns, home):
    model = tt.arch_model(returns)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(home.StartingValueWarning):
            model.fit(disp="off", starting_values=[0, 0.1, 0.7, 0.6])
        with pytest.raises(home.ConvergenceWarning):
            model.fit(disp="off", options={"maxiter": 1})
        failed = model.fit(disp="off", options={"maxiter": 1}, show_warning=False)
        for figure in (failed.forecast, failed.value_at_risk):
            with pytest.raises(home.ConvergenceWarning, match="did not converge"):
                figure()
        warnings.simplefilter("ignore", home.ConvergenceWarning)
        failed.forecast()
    assert not failed.converged
