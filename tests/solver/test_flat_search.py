"""The solver's loop as one call of machine code, against the same loop in Python."""

import numpy as np
import pytest

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._compiler import allowance, jit
from statsmodels_ttgarch._compiler.addresses import call_at
from statsmodels_ttgarch._equations.one_pass import OnePassEquations
from statsmodels_ttgarch._solver import flat_search, search


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "always")
    monkeypatch.setattr(allowance.ALLOWANCE, "_granted", 0.0)
    monkeypatch.setattr(jit, "_refused", set())


def in_python(monkeypatch):
    monkeypatch.setattr(OnePassEquations, "compiled", lambda self, theta: None)


def assert_same(fit, expected):
    assert fit.converged == expected.converged
    assert fit.mle_retvals["iterations"] == expected.mle_retvals["iterations"]
    np.testing.assert_allclose(fit.params, expected.params, rtol=1e-8, atol=1e-10)
    np.testing.assert_allclose(fit.bse, expected.bse, rtol=1e-5)


@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")
@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM, tt.QML])
@pytest.mark.parametrize(
    "options", [{"mean": "zero"}, {"vol": "gjr"}, {"mean": "ar", "lags": 1, "cap": 5}]
)
def test_both_loops_take_the_same_steps(returns, monkeypatch, estimator, options):
    noise = np.random.default_rng(0).normal(size=600)  # its estimates lie on bounds
    samples = [returns, returns.mask(returns.index == returns.index[900], -40.0), noise]
    fits = [estimator(y, **options).fit() for y in samples]
    in_python(monkeypatch)
    for y, fit in zip(samples, fits):
        assert_same(fit, estimator(y, **options).fit())


def test_an_ordinary_fit_takes_no_step_in_python(returns, monkeypatch):
    monkeypatch.setattr(search._Search, "move", None)
    assert tt.QMTTL(returns).fit().converged


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
def test_the_limit_on_steps_holds(returns):
    fit = tt.QMTTL(returns).fit(maxiter=2)
    assert fit.mle_retvals["iterations"] == 2
    assert not fit.converged


def fail(*args):
    raise AttributeError("numba has changed")


def lose_the_addresses(monkeypatch):
    monkeypatch.setattr(jit, "_addresses", {})
    monkeypatch.setattr(jit, "address_in", fail)


def refuse_the_loop(monkeypatch):
    monkeypatch.setattr(flat_search, "_score_from_best", fail)


@pytest.mark.parametrize("change", [lose_the_addresses, refuse_the_loop])
def test_a_change_inside_numba_leads_to_the_loop_in_python(returns, monkeypatch, change):
    expected = tt.QMTTL(returns).fit()
    change(monkeypatch)
    assert_same(tt.QMTTL(returns).fit(), expected)


@jit.jit
def last(values):
    return values[-1]


@jit.jit
def through(address, values):
    return call_at(address, (values,), 0.0)


def test_an_address_refuses_other_types_than_its_own():
    values = np.arange(6.0)
    address = jit.address_of(last, (values,))
    assert through(address, values) == 5.0
    with pytest.raises(TypeError, match="other types"):
        through(address, values[::2])
