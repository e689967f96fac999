"""A routine gives the same results whether it is interpreted or compiled."""

import collections
import copy
import functools
import math

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._compiler import allowance, interpreter
from statsmodels_ttgarch._compiler.jit import Jitted, jit
from statsmodels_ttgarch._compiler.machine_code import run_compiled
from statsmodels_ttgarch._criteria.ranking import ranked
from statsmodels_ttgarch._criteria.trimming import after_largest


@pytest.fixture
def route(monkeypatch):
    """Calling this sends every call of a routine to ``function(routine, args)``."""
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "never")
    monkeypatch.setattr(allowance, "ALLOWANCE", allowance.Allowance())
    monkeypatch.setattr("statsmodels_ttgarch._compiler.jit._addresses", {})
    slot = vars(Jitted)["__call__"]

    def to(function):
        def call(routine):
            return lambda *args: function(routine, args)

        monkeypatch.setattr(Jitted, "__call__", property(call, slot.__set__))

    return to


def compiled(routine, args):
    return run_compiled(routine, args)[0]


def assert_close(ours, theirs, name):
    if isinstance(theirs, tuple):
        for pair in zip(ours, theirs, strict=True):
            assert_close(*pair, name)
    elif theirs is not None:
        size = np.abs(np.nan_to_num(np.asarray(theirs) * 1.0, posinf=0, neginf=0)).max(initial=0)
        np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9 * min(size, 1), err_msg=name)


def on_both_paths(routine, args):
    """The compiled result, after checking that the interpreter returns and writes the same."""
    copies = copy.deepcopy(args)
    interpreted = interpreter.interpret(routine, copies)
    result = compiled(routine, args)
    name = routine.function.__name__
    assert_close(copies, args, name)
    if routine is ranked:  # its `top` may begin with any smaller values
        needed = max(args[2:]) + 1
        assert_close(interpreted[1][-needed:], result[1][-needed:], name)
        interpreted = interpreted[0], result[1], *interpreted[2:]
    assert_close(interpreted, result, name)
    return result


def with_a_tick(returns):
    return returns.mask(returns.index == returns.index[200], 60.0)


def simulated_risk(fit):
    return [fit.params, fit.bse, fit.value_at_risk(0.05, horizon=3, simulations=400, seed=0)]


def correlations(y):
    panel = pd.DataFrame({"a": y, "b": y + y.shift(), "c": y.shift(2) - y}).dropna()
    return [tt.DCC(panel).fit().params]


WORKFLOWS = {
    "auto": lambda y: simulated_risk(tt.auto(y)),
    "bars": lambda y: simulated_risk(tt.auto(tt.read_prices(sp500.load().iloc[-400:]))),
    "tick": lambda y: simulated_risk(tt.QMTTL(with_a_tick(y), cap=5).fit()),
    "mnwm": lambda y: simulated_risk(tt.MNWM(y).fit()),
    "qml": lambda y: simulated_risk(tt.QML(y).fit()),
    "looped": lambda y: simulated_risk(tt.QMTTL(y, vol=tt.GARCH(2, 1), dist="t").fit()),
    "long memory": lambda y: simulated_risk(tt.QMTTL(y, vol="figarch").fit()),
    "dcc": correlations,
}


@pytest.mark.filterwarnings("ignore::statsmodels_ttgarch.DataWarning")
@pytest.mark.parametrize("workflow", WORKFLOWS)
def test_each_routine_agrees_on_both_paths_and_so_do_the_figures(returns, route, workflow):
    run = functools.partial(WORKFLOWS[workflow], returns.iloc[-400:])
    calls = collections.Counter()

    def first_few_on_both_paths(routine, args):
        calls[routine] += 1
        return (on_both_paths if calls[routine] <= 3 else compiled)(routine, args)

    route(first_few_on_both_paths)
    expected = run()
    assert len(calls) > 5
    route(interpreter.interpret)
    for ours, theirs in zip(run(), expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize("count", [0, 1, 3, 6])
def test_sorting_agrees_on_ties_and_gaps(route, count):
    resid = np.array([1.0, -3.0, np.nan, 3.0, 1.0, -1.0, 0.0, 5.0])
    on_both_paths(after_largest, (resid, count))
    on_both_paths(ranked, (np.tile(np.nan_to_num(resid), 9), 2 * count, count, 10))


@jit
def awkward(x, y):
    return x / y, x**y, math.log(x), math.sqrt(x), math.exp(x), min(x, y), max(x, y)


@pytest.mark.parametrize("x", [-1.0, 0.0, 1e300])
@pytest.mark.parametrize("y", [0.0, -0.5, 2.0])
def test_python_raises_nothing_where_machine_code_gives_nan_or_infinity(route, x, y):
    on_both_paths(awkward, (x, y))


@jit
def doubled(source, target):
    for t in range(target.size):
        before = target[t]
        target[t] = 2 * source[t]
        target[t] += before


def test_a_loop_over_overlapping_arrays_keeps_its_order(route):
    values = np.ones(41)
    interpreter.interpret(doubled, (values[:-1], values[1:]))
    assert values.tolist() == [2.0 ** (t + 1) - 1 for t in range(41)]
    on_both_paths(doubled, (values, np.arange(41.0)))


@jit
def accumulated(values):
    for t in range(1, values.size):
        values[t] += values[t - 1]


def test_a_slow_call_is_undone_and_left_to_machine_code(monkeypatch):
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "auto")
    monkeypatch.setattr(allowance, "_SECONDS_TO_JUDGE", -1.0)
    monkeypatch.setattr(allowance, "_SECONDS_TO_COMPILE_ONE", -1.0)
    values = np.ones(5000)
    with pytest.raises(interpreter.UnfinishedError) as caught:
        interpreter.interpret(accumulated, (values,))
    assert isinstance(caught.value.__cause__, allowance.TooSlowError)
    assert (values == 1).all()
