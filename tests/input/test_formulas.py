"""Formulas read what statsmodels' OLS reads, and keep it."""

import pickle
import types

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("ignore:The dates run newest first")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "formula",
    [
        "ret ~ array",
        "ret ~ listed + dated",
        "I(ret - dated) ~ mkt",
        "dated ~ mkt",
        "ret ~ C(ret.index.day_of_week)",
        "ret ~ C(data.index.month) + data.mkt",
        "ret ~ C(dates.day_of_week, levels=order)",
        "ret ~ I(~(mkt > 0))",
        "Q('a~b') ~ Q('size')",
        "ret ~ Q('a~b') + table",
    ],
)
def test_terms_are_those_of_ols(frame, formula, step):
    data = frame.assign(**{"a~b": np.sin(frame["mkt"])}).iloc[::step]
    array, order, dates = data["mkt"].to_numpy(), [4, 3, 2, 1, 0], data.index  # noqa: F841
    listed, dated = array.tolist(), np.cos(7 * data["size"])  # noqa: F841
    table = data[["mkt", "size"]].to_numpy() ** 2  # noqa: F841
    theirs = smf.ols(formula, data).fit()
    ours = tt.QML.from_formula(formula, data, vol="constant").fit()
    assert list(ours.params.index[:-1]) == list(theirs.params.index)
    assert_allclose(ours.params.iloc[:-1], theirs.params, atol=1e-6)


def test_rebinding_an_outside_variable_changes_nothing(frame):
    k, power = 0.5, [1]

    def bend(x):
        return x ** power[0]

    fit = tt.QMTTL.from_formula("ret ~ bend(mkt - k)", frame).fit()
    k, power[0], bend = 3.0, 2, None  # noqa: F811, F841
    for kept in (fit, pickle.loads(pickle.dumps(fit))):
        expected = fit.params.iloc[0] + 1.5 * fit.params.iloc[1]
        assert kept.predict(pd.DataFrame({"mkt": [2.0]})).item() == pytest.approx(expected)


def test_a_change_that_no_copy_can_escape_is_refused(frame):
    settings = types.ModuleType("settings")
    settings.k = 0.5
    fit = tt.QMTTL.from_formula("ret ~ I(mkt - settings.k)", frame).fit()
    settings.k = 3.0
    with pytest.raises(ValueError, match="no longer gives"):
        fit.predict(pd.DataFrame({"mkt": [2.0]}))


def test_outside_variables_on_new_rows(frame):
    past, new = frame[["ret"]].iloc[:-5], frame[["ret"]].iloc[-5:]
    dated, array = frame["mkt"], frame["mkt"].to_numpy()[:-5]  # noqa: F841
    by_date = tt.QMTTL.from_formula("ret ~ dated", past).fit()
    by_position = tt.QMTTL.from_formula("ret ~ array", past).fit()
    expected = by_date.params.iloc[0] + by_date.params.iloc[1] * dated.iloc[-5:]
    assert_allclose(by_date.append(new).fittedvalues.iloc[-5:], expected)
    assert_allclose(by_position.append(new.assign(array=dated)).fittedvalues.iloc[-5:], expected)
    with pytest.raises(ValueError, match="Add a column 'array'"):
        by_position.apply(past)


def test_a_holder_of_rows_that_cannot_be_sorted_is_refused(frame):
    backwards = frame.iloc[::-1]
    held = {"x": backwards["mkt"].to_numpy()}  # noqa: F841
    with pytest.raises(ValueError, match="'held', which cannot be sorted"):
        tt.QMTTL.from_formula("ret ~ held['x']", backwards)


def test_wald_tests_by_term(frame):
    data = frame.assign(day=frame.index.day_of_week, half=frame.index.month // 5)
    fit = tt.QMTTL.from_formula("ret ~ C(day) + size", data, exog_vol="C(half) + size").fit()
    table = fit.wald_test_terms(combine_terms=["size"]).table
    assert table["df_constraint"].to_dict() == {
        **{"Intercept": 1, "C(day)": 4, "omega": 1, "alpha[1]": 1, "beta[1]": 1},
        **{"C(half)": 2, "size_vol": 1, "size": 2},
    }
    days = fit.params.filter(like="day")
    statistic = days @ np.linalg.solve(fit.cov_params().loc[days.index, days.index], days)
    assert table.loc["C(day)", "statistic"] == pytest.approx(statistic)
    assert list(fit.wald_test_terms(skip_single=True).table.index) == ["C(day)", "C(half)"]


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
def test_a_formula_may_name_the_date_column(frame, kind):
    def table(rows):
        text = rows["mkt"].map(lambda v: f"({-v})" if v < 0 else str(v)).tolist()
        return kind({"Date": rows.index.to_numpy(), "ret": rows["ret"].to_numpy(), "mkt": text})

    past, new = frame.iloc[:-5], frame.iloc[-5:]
    fit = tt.QMTTL.from_formula("ret ~ C(Date.dt.day_of_week) + mkt", table(past[::-1])).fit()
    expected = tt.QMTTL.from_formula("ret ~ C(ret.index.day_of_week) + mkt", past).fit()
    assert_allclose(fit.params, expected.params)
    assert_allclose(fit.append(table(new)).resid, expected.append(new).resid)
    assert_allclose(fit.predict(table(new)), expected.predict(new))
