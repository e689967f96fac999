"""Data as analysts have it."""

import decimal
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


@pytest.fixture
def y(returns):
    return returns.iloc[-600:].round(4)


def with_index(make):
    return lambda y: y.set_axis(make(y.index))


FORMS = {
    "list": list,
    "tuple": tuple,
    "array": np.asarray,
    "column": lambda y: y.to_numpy()[:, None],
    "masked": lambda y: np.ma.masked_greater(np.r_[y, 999], 900),
    "frame": pd.DataFrame,
    "yfinance": lambda y: pd.DataFrame({("Close", "^GSPC"): y}),
    "polars": lambda y: pl.Series("r", [None, *y]),
    "polars frame": lambda y: pl.DataFrame({"r": y.to_numpy()}),
    "polars text": lambda y: pl.Series([None, *map(str, y)]),
    "float32": lambda y: y.astype("float32"),
    "nullable": lambda y: pd.Series([None, *y], dtype="Float64"),
    "object": lambda y: y.astype(object),
    "decimal": lambda y: [decimal.Decimal(str(value)) for value in y],
    "text": lambda y: y.astype("string"),
    "percent text": lambda y: y.map(lambda v: f" {v}% ".replace("-", "\N{MINUS SIGN}")),
    "time zone": with_index(lambda index: index.tz_localize("America/New_York")),
    "periods": with_index(lambda index: index.to_period("D")),
    "dates": with_index(lambda index: index.date),
    "iso text": with_index(lambda index: index.strftime("%Y-%m-%d")),
    "day first": with_index(lambda index: index.strftime("%d/%m/%Y")),
    "month first": with_index(lambda index: index.strftime("%m/%d/%y")),
    "month names": with_index(lambda index: index.strftime("%b %d, %Y")),
    "yyyymmdd": with_index(lambda index: index.strftime("%Y%m%d").astype(int)),
    "labels": with_index(lambda index: [f"row {i}" for i in range(len(index))]),
    "panel": with_index(lambda index: pd.MultiIndex.from_product([["SPX"], index])),
    "nan ends": lambda y: np.r_[np.nan, np.nan, y, np.nan],
}
DATED = [
    "time zone",
    "periods",
    "dates",
    "iso text",
    "day first",
    "month first",
    "month names",
    "yyyymmdd",
    "panel",
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_fit(y, form, tmp_path):
    data = FORMS[form](y)
    fit = tt.QMTTL(data).fit()
    assert_allclose(fit.params, tt.QMTTL(y).fit().params, rtol=1e-5)
    assert len(fit.resid) == len(data)
    fit.save(tmp_path / "fit.pkl")
    loaded = tt.GARCHResults.load(tmp_path / "fit.pkl")
    assert str(loaded.summary()) == str(fit.summary())
    assert loaded.forecast().variance.equals(fit.forecast().variance)
    if isinstance(data, pd.Series):
        pd.testing.assert_index_equal(loaded.conditional_volatility.index, data.index)


@pytest.mark.parametrize("form", DATED)
def test_newest_first_is_put_in_order(y, form):
    with pytest.warns(tt.DataWarning, match="newest first"):
        fit = tt.QMTTL(FORMS[form](y).iloc[::-1]).fit()
    assert_allclose(fit.resid, tt.QMTTL(y).fit().resid)


def test_shuffled_and_repeated_dates(y):
    with pytest.warns(tt.DataWarning, match="out of order"):
        assert tt.QMTTL(y.sample(frac=1, random_state=0)).fit().resid.index.equals(y.index)
    with pytest.warns(tt.DataWarning, match="1 repeated date.*2016"):
        tt.QMTTL(pd.concat([y.iloc[:5], y.iloc[4:]]))


def test_interior_gaps(y):
    holed = y.mask(y.index.isin(y.index[[10, 300]]))
    with pytest.warns(tt.DataWarning, match=f"2 row.*{y.index[10]:%Y-%m-%d}") as caught:
        fit = tt.MNWM(holed).fit()
    assert [warning.filename for warning in caught] == [__file__]
    assert fit.params.equals(tt.MNWM(holed.dropna()).fit().params)
    assert fit.resid.isna().equals(holed.isna())
    assert tt.MNWM(holed, missing="drop").nobs == 598
    with pytest.raises(ValueError, match="missing='drop'"):
        tt.MNWM(holed, missing="raise")
    with pytest.warns(tt.DataWarning, match="2 row"):
        tt.QMTTL.from_formula("ret ~ 1", holed.to_frame())


def test_the_users_data_are_neither_changed_nor_shared(frame):
    before = frame.copy()
    fit = tt.QMTTL(frame["ret"], frame[["mkt"]], exog_vol=frame["size"]).fit()
    assert frame.equals(before)
    frame.iloc[:] = 0.0
    assert_allclose(fit.resid + fit.fittedvalues, before["ret"], atol=1e-12)


def test_exog_is_aligned_by_index(frame, markets):
    expected = tt.QMTTL(frame["ret"].to_numpy(), frame["mkt"].to_numpy()).fit().params
    longer_and_backwards = markets["nasdaq"].rename("mkt").iloc[::-1]
    as_text = frame["mkt"].set_axis(frame.index.strftime("%Y-%m-%d"))
    for exog in (longer_and_backwards, as_text, sm.add_constant(frame["mkt"])):
        assert_allclose(tt.QMTTL(frame["ret"], exog).fit().params, expected)
    with pytest.warns(tt.DataWarning, match="does not cover 100"):
        assert tt.QMTTL(frame["ret"], frame["mkt"].iloc[:-100]).nobs == 2400
    with pytest.raises(ValueError, match="no label in common"):
        tt.QMTTL(frame["ret"], frame["mkt"].reset_index(drop=True))
    with pytest.raises(ValueError, match="2499 rows"):
        tt.QMTTL(frame["ret"], frame["mkt"].to_numpy()[1:])


def test_formulas(frame):
    direct = tt.QMTTL(frame["ret"], frame["mkt"]).fit()
    for data in (
        frame,
        frame.astype("Float64"),
        frame.astype(str),
        pl.DataFrame(frame.to_dict("list")),
    ):
        fit = tt.QMTTL.from_formula("ret ~ mkt", data).fit()
        assert list(fit.params.index[:2]) == ["Intercept", "mkt"]
        assert_allclose(fit.params, direct.params)
    assert tt.MNWM.from_formula("ret ~ 0", frame).param_names[0] == "omega"

    def halve(values):
        return values / 2

    halved = tt.QMTTL.from_formula("I(ret * 1) ~ halve(mkt)", frame).fit()
    assert halved.params.iloc[1] == pytest.approx(2 * direct.params.iloc[1])
    with pytest.raises(ValueError, match="nope"):
        tt.QMTTL.from_formula("ret ~ nope", frame)
    with pytest.raises(ValueError, match="intercept"):
        tt.QMTTL.from_formula("ret ~ mkt", frame, mean="zero")
    with pytest.warns(tt.DataWarning, match="newest first"):
        tt.QMTTL.from_formula("ret ~ 1", frame.iloc[::-1].reset_index())


def fit_recording(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = tt.QMTTL(data, **options).fit()
    return fit, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("transform", [lambda p: p, np.log])
def test_prices_are_never_called_converged(y, transform):
    fit, said = fit_recording(transform(100 * (1 + y / 100).cumprod()))
    assert "look like prices" in said
    assert not fit.converged


def test_a_series_stuck_at_another_value_is_stale_too(y):
    fit, said = fit_recording(np.r_[np.full(400, 0.01), y[:100]])
    assert "80% of the returns are exactly 0.01" in said
    assert not fit.converged


def test_short_sample(y):
    fit, said = fit_recording(y.iloc[:90])
    assert "sample is short" in said
    assert "sample is short" in str(fit.summary())


@pytest.mark.parametrize("options", [{}, {"mean": "zero"}, {"dist": "t"}])
@pytest.mark.parametrize("run", [1, 10, 200])
@pytest.mark.parametrize("share", [0.2, 0.5, 0.85, 0.97])
def test_stale_prices_never_give_a_wild_converged_fit(returns, share, run, options):
    blocks = np.random.default_rng(0).permutation(2500 // run + 1) < share * (2500 // run)
    stale = returns.mask(np.repeat(blocks, run)[:2500], 0.0)
    fit, said = fit_recording(stale, **options)
    assert "exactly zero" in said
    if fit.converged:
        assert fit.persistence < 1.15
        assert 0.5 < np.sqrt(np.mean(fit.conditional_volatility**2)) / stale.std() < 2
    else:
        assert "did not converge" in said


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y.index == "2017-03-01", np.inf), "infinite.*2017-03-01"),
        (
            lambda y: y.astype(object).mask(y.index == "2017-03-01", "closed"),
            "'closed' at 2017-03-01",
        ),
        (lambda y: y.astype(str).str.replace(".", ",", regex=False), "decimal=','"),
        (lambda y: y.astype(str).mask(y.index == "2017-03-01", "1.5%"), "mixes"),
        (lambda y: 0 * y + 1.5, "constant"),
        (lambda y: y.iloc[:8], "Too few"),
        (lambda y: y * np.nan, "no observations"),
        (lambda y: [], "no observations"),
        (lambda y: y.reset_index().assign(x=1), r"2 columns \(ret, x\)"),
        (lambda y: y.set_axis(y.index.strftime("%Y-%m-%d;0")), "sep="),
        (lambda y: y > 0, "True and False"),
        (lambda y: y.index.to_series(), "dates belong"),
        (lambda y: None, "must be a Series"),
    ],
)
def test_bad_data_is_refused_with_its_place(y, spoil, message):
    with pytest.raises(ValueError, match=message):
        tt.QMTTL(spoil(y))


def test_bad_regressors_are_named(frame):
    for exog, message in [
        (frame[["mkt"]].assign(twice=2 * frame["mkt"]), "'twice' is a linear combination of 'mkt'"),
        (frame[["mkt"]].assign(two=2.0), "'two' is a linear combination of 'Const'"),
        (frame[["ret"]], "endog itself"),
        (frame["mkt"].rename("omega"), "Rename"),
    ]:
        with pytest.raises(ValueError, match=message):
            tt.QMTTL(frame["ret"], exog)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: tt.QMTTL(y, vol="garh"), "Did you mean 'garch'"),
        (lambda y: tt.QMTTL(y, trimm="weak"), "Did you mean 'trim'"),
        (lambda y: tt.QMTTL.from_formula("ret ~ 1", y.to_frame(), levl="mean"), "'level'"),
        (lambda y: tt.MNWM(y, transform="huber"), "tukey"),
        (lambda y: tt.MNWM(y, trim=tt.Trimming(k1=5)), "no lower trimming"),
        (lambda y: tt.QMTTL(y, trim=tt.Trimming(500, 50)), "leaves too few"),
        (lambda y: tt.QMTTL(y, cap=0), "cap must be"),
        (lambda y: tt.QMTTL(y, lags=2), "mean='ar'"),
        (lambda y: tt.QMTTL(y, stationary="False"), "True or False"),
        (lambda y: tt.QMTTL(y, dist="pareto"), "Unknown dist"),
        (lambda y: tt.QML(y, trim="weak"), "no option 'trim'"),
        (lambda y: tt.LogLAD(y, dist="t"), "criterion of its own"),
        (lambda y: tt.QMTTL(y).fit(method="bfgs"), "no option 'method'"),
        (lambda y: tt.QMTTL(y).fit(cov_type="HC0"), "self-normalised"),
        (lambda y: tt.QMTTL(y).fit(cov_kwds={"correction": False}), "use_correction"),
        (lambda y: tt.QMTTL(y).fit(backcast=-1), "backcast must be"),
        (lambda y: tt.QMTTL(y).fit([0.1, 0.2]), "4 parameters"),
        (lambda y: tt.GARCH(p=0), "p=1"),
        (lambda y: tt.GARCH(p=1.5), "whole number"),
    ],
)
def test_bad_options_are_refused(y, call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(y)


def test_an_investing_download(reference_file):
    table = pd.read_csv(reference_file("investing_dmy.csv"), index_col="Date")
    clean = table["Change %"].str.rstrip("%").astype(float).iloc[::-1].to_numpy()
    with pytest.warns(tt.DataWarning, match="newest first"):
        assert_allclose(tt.QMTTL(table["Change %"]).fit().params, tt.QMTTL(clean).fit().params)
    assert "look like prices" in fit_recording(table["Price"])[1]


def test_a_yfinance_download(reference_file):
    path = reference_file("yfinance_3row.csv")
    with pytest.raises(ValueError, match=r"'\^FTSE' at Ticker.*header=\[0, 1\]"):
        tt.QMTTL(pd.read_csv(path, index_col=0)["Close"])
    assert (
        tt.QMTTL(pd.read_csv(path, header=[0, 1], index_col=0)[["Close"]].pct_change())
        .fit()
        .converged
    )


def test_a_fred_download(reference_file):
    fit, said = fit_recording(pd.read_csv(reference_file("fred_wti.csv"), index_col=0))
    assert "missing values" in said
    assert "look like prices" in said
    assert not fit.converged
