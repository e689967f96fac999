"""Nothing that happens after a fit changes it."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


def spoil(item):
    """Edit in place whatever can be edited."""
    if isinstance(item, pd.Series | pd.DataFrame):
        item.index.name = "spoilt"
        item.iloc[:] = item.iloc[::-1].to_numpy()
    elif isinstance(item, np.ndarray):
        item[:] = 0
    elif isinstance(item, list | dict):
        item.clear()


def shown(thing):
    found = {name: getattr(thing, name) for name in dir(thing) if name[0] != "_"}
    return {name: item for name, item in found.items() if not callable(item)}


@pytest.mark.parametrize(
    "make",
    [
        lambda y: tt.QMTTL(y).fit(),
        lambda y: tt.QMTTL(y.to_numpy()).fit(),
        lambda y: tt.arch_model(y).fit(disp="off"),
        lambda y: tt.QMTTL(y).fit().bootstrap(4, seed=0),
        lambda y: tt.QMTTL(y).fit().trimming_sensitivity([0.025, 0.1]),
        lambda y: tt.fit_many({"a": y, "b": -y}),
        lambda y: tt.rolling_forecast(y, 2400, 50),
        lambda y: tt.monte_carlo([0, 0.1, 0.1, 0.8], 400, replications=3, seed=0),
    ],
)
def test_editing_what_goes_in_or_comes_out_changes_nothing(returns, make):
    returns.index = returns.index.copy()
    thing = make(returns)
    before = {name: repr(item) for name, item in shown(thing).items()}
    for item in (returns, *shown(thing).values()):
        spoil(item)
    assert {name: repr(item) for name, item in shown(thing).items()} == before
    assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing)


def test_the_model_is_apart_from_its_fit(returns):
    model = tt.QMTTL(returns)
    fit = model.fit()
    before = str(fit.summary())
    for other in (model, fit.model):
        other.param_names.reverse()
        other.exog_names[0], other.level, other.trim = "changed", "mean", "weak"
    fit.params *= 2
    assert str(fit.summary()) == before
    assert fit.trimming_sensitivity([0.025]).table["k1"].item() == 280


STEPS = st.sampled_from(["append", "apply", "pickle", "copy"])


@given(
    st.lists(st.tuples(STEPS, st.integers(3, 60)), max_size=6),
    st.sampled_from([None, "sample", 2.0]),
)
@settings(max_examples=25)
def test_any_sequence_of_append_apply_and_pickle(markets, steps, backcast):
    y = markets["sp500"]
    first = tt.QMTTL(y.iloc[:500], mean="ar").fit(backcast=backcast)
    first.use_t = True
    fit, start, applied, stop = first, 0, 500, 500
    for step, count in steps:
        if step == "append":
            fit, stop = fit.append(y.iloc[stop : stop + count]), stop + count
        elif step == "apply":
            start, applied, stop = stop, stop + count, stop + count
            fit = fit.apply(y.iloc[start:stop])
        else:
            fit = copy.deepcopy(fit) if step == "copy" else pickle.loads(pickle.dumps(fit))
    # Only the last apply sets the starting state; from there the plain recursion holds.
    variance = fit.conditional_volatility.to_numpy()[1:] ** 2
    assert variance[0] == pytest.approx(
        first.apply(y.iloc[start:applied]).conditional_volatility.iloc[1] ** 2
    )
    constant, slope, omega, alpha, beta = first.params
    e = (y - constant - slope * y.shift()).to_numpy()[start + 1 : stop]
    assert_allclose(variance[1:], (omega + alpha * e**2 + beta * variance)[:-1])
    assert fit.conf_int().equals(first.conf_int()) and fit.use_t


@given(
    st.floats(-8, 8),
    st.sampled_from(["garch", "gjr", "egarch", "agarch"]),
    st.sampled_from([tt.QMTTL, tt.MNWM, tt.QML, tt.WLQML]),
)
@settings(max_examples=20)
def test_any_unit_gives_the_same_risk(markets, power, vol, estimator):
    y = markets["nasdaq"].iloc[:1000]
    base, scaled = (estimator(y * unit, vol=vol, cap=4).fit() for unit in (1, 10**power))
    assert_allclose(scaled.value_at_risk(0.05) / 10**power, base.value_at_risk(0.05), rtol=2e-3)


class Desk(tt.QMTTL):
    def __init__(self, endog, owner="rates", **options):
        super().__init__(endog, **options)
        self.owner = owner


def test_a_subclass_stays_itself(returns):
    class Local(Desk):
        pass

    for cls in (Desk, Local):
        fit, many = cls(returns, "credit").fit(), tt.fit_many({"a": returns}, cls, owner="credit")
        for found in (fit, fit.apply(returns), many["a"], pickle.loads(pickle.dumps(many))["a"]):
            loaded = pickle.loads(pickle.dumps(found)).model
            assert (type(found.model), type(loaded), loaded.owner) == (cls, cls, "credit")
    saved = pickle.dumps(tt.arch_model(returns, vol=tt.GJR(), estimator=Desk).fit(disp="off"))
    assert isinstance(pickle.loads(saved).model.volatility, tt.GJR)


def test_a_fit_opens_without_its_subclass(returns, monkeypatch):
    fit = Desk(returns).fit()
    saved = pickle.dumps(fit)
    monkeypatch.delitem(globals(), "Desk")
    with pytest.warns(UserWarning, match="loaded as QMTTL"):
        assert pickle.loads(saved).llf == fit.llf


def test_instruments_are_not_forgotten(returns):
    fit = (
        tt.MNWM(returns.iloc[:-9], instruments=returns.abs().shift())
        .fit()
        .append(returns.iloc[-9:])
    )
    for model in (fit.model, pickle.loads(pickle.dumps(fit)).model):
        with pytest.raises(ValueError, match="no instruments"):
            model.fit()
