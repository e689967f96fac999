"""Positions in money: their figures, the reasons for them, and the ways to give them."""

import pickle

import numpy as np
import pandas as pd
import plain_dcc
import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SHARES = {"A": 1000, "B": 300, "C": -4000}
MEASURES = ["volatility", "value_at_risk", "expected_shortfall"]
FEW = {"simulations": 5000}


@pytest.fixture(scope="module")
def book(priced):
    return priced.portfolio(shares=SHARES)


def figure(book, measure, horizon):
    options = {} if measure == "volatility" else FEW
    return getattr(book, measure)(horizon=horizon, **options).iloc[-1]


@pytest.mark.parametrize("measure", MEASURES[1:])
@pytest.mark.parametrize(("shares", "position"), [(1, "long"), (-1, "short")])
def test_one_share_has_the_assets_risk_times_its_price(closes, priced, measure, shares, position):
    ours = getattr(priced.portfolio(shares={"B": shares}), measure)(horizon=5, **FEW)
    own = getattr(priced.univariate["B"], measure)(horizon=5, position=position, **FEW)
    assert_allclose(ours, own / 100 * closes["B"].iloc[-1])


@pytest.mark.parametrize("unit", ["percent", "decimal"])
def test_money_does_not_depend_on_the_unit_of_the_returns(closes, book, unit):
    returns = closes.pct_change().dropna() * (100 if unit == "percent" else 1)
    other = tt.DCC(returns, unit=unit).fit().portfolio(shares=SHARES, prices=closes.iloc[-1])
    assert figure(other, "value_at_risk", 3) == pytest.approx(
        figure(book, "value_at_risk", 3), rel=1e-3
    )


def root(matrices, power):
    values, vectors = np.linalg.eigh(matrices)
    return vectors * values[..., None, :] ** power @ np.swapaxes(vectors, -1, -2)


def in_crisis(model):
    """After five weeks in which the assets move together, and some far more than others."""
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((25, 1)) + 0.35 * rng.standard_normal((25, 4))
    returns = shocks * np.linspace(2, 6, 25)[:, None] * [1.3, 0.7, 1, 0.8]
    dates = pd.bdate_range(model.std_resid.index[-1], periods=26)[1:]
    return model.append(pd.DataFrame(returns, dates, model.assets))


@pytest.fixture(scope="module")
def long_history():
    """Long enough for each portfolio's own history to give the law of its shocks."""
    return tt.DCC(plain_dcc.panel(4, 20_000, seed=0), unit="percent").fit()


@pytest.fixture(scope="module", params=["calm", "crisis"])
def ten_days(request, long_history):
    """A model, and its assets' growth on paths that each have their own correlations."""
    model = in_crisis(long_history) if request.param == "crisis" else long_history
    past = long_history.conditional_correlation().to_numpy().reshape(-1, 4, 4)
    pool = (root(past, -0.5) @ long_history.std_resid.to_numpy()[..., None])[..., 0]
    shocks = pool[np.random.default_rng(0).integers(len(pool), size=(10, 200_000))]
    covariance = model.forecast(1).covariance.to_numpy()
    mu, *garch = model.univariate.params.to_numpy().T
    start = plain_dcc.unit_diagonal(covariance), np.diag(covariance)
    target = model.long_run_correlation.to_numpy()
    errors = plain_dcc.paths(shocks, target, *model.params, *start, *garch)
    return model, pd.DataFrame((1 + (mu + errors) / 100).prod(axis=0), columns=model.assets)


@pytest.mark.parametrize("amounts", [[5, 6, 4, 5], [5, 6, -3, 0], [-7, 13, 0, 0], [7, -13, 0, 0]])
def test_ten_days_agree_with_revaluing_every_position(ten_days, amounts):
    model, growth = ten_days
    amounts = pd.Series(amounts, model.assets)
    losses = (1 - growth) @ amounts
    value_at_risk = losses.quantile(0.99)
    book = model.portfolio(amounts=amounts)
    assert book.value_at_risk(horizon=10).iloc[-1] == pytest.approx(value_at_risk, rel=0.03)


def test_without_joint_crashes_a_hedge_has_its_share_of_the_volatility(long_history):
    """These shocks are elliptical, so that holds however far today is from the usual."""
    book = in_crisis(long_history).portfolio(amounts={"A": -7, "B": 13})
    shares = book.breakdown("expected_shortfall", 0.025)["share"]
    assert_allclose(shares, book.breakdown("volatility")["share"], atol=0.1)


@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.parametrize("measure", MEASURES)
def test_a_breakdown_adds_up_and_stands_each_position_alone(priced, book, measure, horizon):
    table = book.breakdown(measure, horizon=horizon, **FEW)
    total = figure(book, measure, horizon)
    assert table["component"].sum() == pytest.approx(total)
    assert_allclose(table["position"] * table["marginal"], table["component"])
    alone = [figure(priced.portfolio(shares={k: v}), measure, horizon) for k, v in SHARES.items()]
    assert_allclose(table["stand_alone"], alone)
    benefit = book.diversification(measure, horizon=horizon, **FEW)
    assert benefit == pytest.approx(sum(alone) - total)


def test_the_marginal_volatility_is_its_derivative(book):
    change = book.what_if(amounts={"C": 1.0}).loc["volatility", "change"]
    assert book.breakdown("volatility").loc["C", "marginal"] == pytest.approx(change, rel=1e-3)


def test_groups_are_sums_of_parts_but_stand_alone_together(priced, book):
    by_asset = book.breakdown()
    for groups in ({"A": "x", "B": "x", "C": "y"}, {"x": ["A", "B"], "y": ["C"]}):
        table = book.breakdown(groups=groups)
        assert table.loc["x", "component"] == pytest.approx(by_asset["component"][:2].sum())
        together = priced.portfolio(shares={"A": 1000, "B": 300}).value_at_risk(horizon=1)
        assert table.loc["x", "stand_alone"] == pytest.approx(together.item())


def test_an_asset_that_crashes_with_the_market_shows_it_in_the_shortfall():
    rng = np.random.default_rng(0)
    market, joins, apart = rng.standard_normal((3, 4000))
    crashes = np.argsort(market)[:30]
    joins[crashes] -= 5
    apart = 0.13 * market + 1.1 * apart  # about the same variance and correlation
    returns = pd.DataFrame({"market": market, "joins": joins, "apart": apart})
    book = (
        tt.DCC(returns, unit="percent")
        .fit()
        .portfolio(amounts=pd.Series([3e6, 1e6, 1e6], returns.columns))
    )
    volatility = book.breakdown("volatility")["component"]
    shortfall = book.breakdown("expected_shortfall", suspects="keep")["component"]
    assert volatility["joins"] < 1.3 * volatility["apart"]
    assert shortfall["joins"] > 3 * shortfall["apart"]


@pytest.mark.parametrize("horizon", [1, 4])
def test_what_if_is_the_difference_of_two_portfolios(priced, book, horizon):
    table = book.what_if(shares={"C": 4000, "D": 20}, horizon=horizon, **FEW)
    after = priced.portfolio(shares={"A": 1000, "B": 300, "D": 20})
    for measure in MEASURES:
        change = figure(after, measure, horizon) - figure(book, measure, horizon)
        assert table.loc[measure, "change"] == pytest.approx(change)
    assert book.positions["shares"].to_dict() == pytest.approx(SHARES)


def test_selling_everything_leaves_no_risk(book):
    table = book.what_if(shares={name: -count for name, count in SHARES.items()}, horizon=2, **FEW)
    assert (table["after"] == 0).all()


@pytest.mark.parametrize(
    "text",
    [
        "ticker,shares\nA,1000\nB,300\nC,-4000\n",
        "A,1000\nB,300\nC,-4000\n",
        "Symbol;Side;Qty\nA;Long;1000\nB;Long;300\nC;Short;4000\n",
        "ticker,shares\nA,400\nB,300\nA,600\nC,-4000\n",
        "A,B,C\n1000,300,-4000\n",
        'Symbol,Quantity\nA,"1,000"\nB,300\nC,"(4,000)"\n',
        "Symbol;Quantity\nA;1.000\nB;300\nC;-4.000\n",
        "Symbol;Quantity\nA;1.000\nB;300\nC;4.000-\n",
        "Symbol,Quantity\nA,1000\nB,300\nC,4000-\n",
    ],
)
def test_positions_files_as_brokers_write_them(priced, tmp_path, text):
    path = tmp_path / "positions.csv"
    path.write_text(text)
    assert priced.portfolio(shares=path).positions["shares"].to_dict() == pytest.approx(SHARES)


def test_a_column_of_the_positions_file_gives_groups(priced, book, tmp_path):
    table = pd.DataFrame({"ticker": list(SHARES), "shares": SHARES.values(), "desk": list("xxy")})
    table.to_excel(tmp_path / "positions.xlsx", index=False)
    found = priced.portfolio(shares=tmp_path / "positions.xlsx").breakdown(groups="desk")
    assert found.equals(book.breakdown(groups={"x": ["A", "B"], "y": ["C"]}))


def test_what_cannot_be_valued_is_refused_with_its_remedy(closes, priced):
    with pytest.raises(ValueError, match="'ZZZ'"):
        priced.portfolio(shares={"A": 1, "ZZZ": 1})
    returns = 100 * closes.iloc[-600:, :2].pct_change().dropna()
    with pytest.raises(ValueError, match="need the unit.*unit='percent'"):
        tt.DCC(returns).fit().portfolio(amounts={"A": 1e6})
    with pytest.raises(ValueError, match="last price of 'A' is unknown.*prices="):
        tt.DCC(returns, unit="percent").fit().portfolio(shares={"A": 1})
    in_two_currencies = pd.DataFrame({"shares": [1, 1], "currency": ["USD", "EUR"]}, ["A", "B"])
    with pytest.raises(ValueError, match="one currency"):
        priced.portfolio(shares=in_two_currencies)


@pytest.mark.parametrize("carried_forward", [False, True])
def test_a_stale_price_is_named(closes, carried_forward):
    stale = closes.iloc[-600:, :2].copy()
    stale.iloc[-4:, 1] = stale.iloc[-5, 1] if carried_forward else np.nan
    model = tt.DCC(tt.read_prices(stale)).fit()
    with pytest.warns(tt.DataWarning, match=f"stale for 'B'.*{stale.index[-5].date()}"):
        book = model.portfolio(shares={"A": 1, "B": 1})
    assert "stale" in str(book.summary())


def test_a_book_is_saved_with_its_positions(book):
    for saved in (book, book.stressed("2012")):
        opened = pickle.loads(pickle.dumps(saved))
        assert opened.positions.equals(book.positions)
        assert opened.breakdown(horizon=2, **FEW).equals(saved.breakdown(horizon=2, **FEW))


def test_shares_are_valued_at_the_quoted_close_and_not_the_adjusted(closes):
    quoted = closes[["A", "B"]].iloc[:800]
    paid_out = np.where(np.arange(800) < 400, 0.7, 0.8)
    files = {
        "A": pd.DataFrame({"Close": quoted["A"], "Adj Close": quoted["A"] * paid_out}),
        "B": pd.DataFrame({"Close": quoted["B"], "Adj Close": quoted["B"] * 3}),
    }
    prices = tt.read_prices(files)
    dcc = tt.DCC(prices[:790]).fit()
    for fit, row in ((dcc, 789), (dcc.append(prices[785:]), 799)):
        book = pickle.loads(pickle.dumps(fit)).portfolio(shares={"A": 10, "B": 10})
        assert_allclose(book.positions["amount"], 10 * quoted.iloc[row])
    gains = tt.riskmetrics(prices, shares={"A": 10}).forecasts["return"]
    assert gains.iloc[-2] == pytest.approx(10 * quoted["A"].diff().iloc[-1])
    assert prices.resample("M").quoted["A"].iloc[-1] == quoted["A"].iloc[-1]


@pytest.mark.parametrize("header", ["Value (000s)", "Market value ($m)", "Wert in Mio", "MV $'000"])
def test_amounts_in_thousands_are_not_taken_at_face_value(priced, header):
    with pytest.raises(ValueError, match="thousands or millions"):
        priced.portfolio(amounts=pd.DataFrame({header: [1.5, 2.0]}, ["A", "B"]))


def test_an_option_is_not_counted_as_shares(priced):
    table = pd.DataFrame({"type": ["Stock", "Put"], "qty": [100, 10]}, ["A", "A"])
    with pytest.raises(ValueError, match="options on 'A'"):
        priced.portfolio(shares=table)


def test_prices_value_the_shares_of_a_model_of_returns(closes):
    prices = tt.read_prices(closes.iloc[-600:])
    model = tt.DCC(prices[["A", "B"]].returns(), unit="percent").fit()
    book = model.portfolio(shares={"A": 2}, prices=prices)
    assert book.positions["amount"].item() == 2 * closes["A"].iloc[-1]


@pytest.mark.parametrize(
    "backtest", [tt.rolling_forecast, tt.historical_simulation, tt.riskmetrics]
)
def test_a_backtest_questions_money_that_is_passed_as_weights(closes, backtest):
    prices = tt.read_prices(closes.iloc[:510, :2])
    with pytest.warns(UserWarning, match="100 times.*amounts="):
        backtest(prices, window=500, weights={"A": 1e6, "B": 5e5})


def test_errors_about_a_dated_frame_of_shares_call_them_shares(closes):
    shares = pd.DataFrame({"A": [1.0, np.nan]}, closes.index[[0, 9]])
    with pytest.raises(ValueError, match="The shares of 'A'"):
        tt.riskmetrics(tt.read_prices(closes), shares=shares)


def test_a_word_among_the_quantities_is_to_be_corrected_in_the_file(priced, tmp_path):
    path = tmp_path / "positions.csv"
    path.write_text("ticker,shares\nA,1000\nB,pending\nC,-4000\n")
    with pytest.raises(ValueError, match=r"'pending'.*Correct it in the file\.$"):
        priced.portfolio(shares=path)
