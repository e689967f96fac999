"""A report has the figures that the methods give, and the user's names stay text."""

import os
import re
import subprocess
import sys
import warnings
import zipfile
from html.parser import HTMLParser

import matplotlib
import numpy as np
import openpyxl
import pandas as pd
import pytest
from arch.data import nasdaq, sp500, wti

import statsmodels_ttgarch as tt

QUICK = {"simulations": 2000}
SHARES = {"SPX": 400, "NDX": -50, "OIL": 3000}
STRESS = {"Crash": {"SPX": -10}, "Half": ("2016-01-01", "2016-06-30"), "Vote": "2016-06"}


@pytest.fixture(scope="module")
def closes():
    series = {
        "SPX": sp500.load()["Adj Close"],
        "NDX": nasdaq.load()["Adj Close"],
        "OIL": wti.load()["DCOILWTICO"],
    }
    return pd.DataFrame(series).dropna().loc["2015":"2018"]


def fitted(closes):
    return tt.DCC(tt.read_prices(closes), cap=5, variance_targeting=True).fit()


@pytest.fixture(scope="module")
def dcc(closes):
    return fitted(closes)


@pytest.fixture(scope="module")
def book(dcc):
    return dcc.portfolio(shares=SHARES)


@pytest.fixture(scope="module")
def single(closes):
    return tt.QMTTL(tt.read_prices(closes["SPX"]), cap=5).fit()


class Workbook:
    """A report, read back."""

    def __init__(self, subject, folder, **options):
        self.path = subject.report(folder / "risk.xlsx", **QUICK | options)
        self.sheets = {sheet.title: sheet for sheet in openpyxl.load_workbook(self.path)}
        self.summary = {row[0]: row[1] for row in self.sheets["Summary"].values}
        self.warnings = [": ".join(row) for row in list(self.sheets["Warnings"].values)[1:]]

    def table(self, sheet, first_heading):
        rows = list(self.sheets[sheet].values)
        start = next(i for i, row in enumerate(rows) if row[0] == first_heading)
        stop = next((i for i in range(start, len(rows)) if rows[i][0] is None), len(rows))
        return pd.DataFrame(rows[start + 1 : stop], columns=rows[start]).set_index(first_heading)

    def whole(self, sheet):
        return pd.read_excel(self.path, sheet, index_col=0)

    def text(self, sheet):
        return " ".join(str(cell) for row in self.sheets[sheet].values for cell in row if cell)


class Page(HTMLParser):
    """The elements and the visible text of a report."""

    def __init__(self, subject, folder, **options):
        super().__init__()
        self.source = subject.report(folder / "risk.html", **QUICK | options).read_text("utf-8")
        self.tags = []
        self.text = ""
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.lasttag != "style":
            self.text += f"{data} "


@pytest.fixture(scope="module")
def workbook(book, tmp_path_factory):
    groups = {"Stocks": ["SPX", "NDX"], "Energy": ["OIL"]}
    return Workbook(book, tmp_path_factory.mktemp("report"), groups=groups, stress=STRESS)


def assert_headlines(workbook, subject, period="day", **options):
    for label, measure in (
        ("Value at risk", subject.value_at_risk),
        ("Expected shortfall", subject.expected_shortfall),
    ):
        expected = measure(horizon=10, **QUICK, **options)
        assert workbook.summary[f"{label}, 1 {period}"] == pytest.approx(expected.iloc[0])
        assert workbook.summary[f"{label}, 10 {period}s"] == pytest.approx(expected.iloc[-1])


def test_the_summary_of_a_book(workbook, book, closes):
    amounts = closes.iloc[-1] * pd.Series(SHARES)
    assert_headlines(workbook, book)
    assert workbook.summary["As of"] == closes.index[-1]
    assert workbook.summary["Net position"] == pytest.approx(amounts.sum())
    assert workbook.summary["Gross position"] == pytest.approx(amounts.abs().sum())
    assert workbook.summary["Volatility, 1 day"] == pytest.approx(book.volatility(1).iloc[0])
    assert workbook.warnings == []


def test_contributions_are_the_breakdowns_and_add_up(workbook, book):
    table = workbook.table("Contributions", "Asset")
    expected = book.breakdown()
    parts = table.loc[expected.index]
    assert list(parts["Part of VaR"]) == pytest.approx(list(expected["component"]))
    assert list(parts["Stand-alone VaR"]) == pytest.approx(list(expected["stand_alone"]))
    shortfall = book.breakdown("expected_shortfall")["component"]
    assert list(parts["Part of ES"]) == pytest.approx(list(shortfall))

    groups = workbook.table("Contributions", "Group")["Part of VaR"]
    assert groups["Stocks"] == pytest.approx(expected["component"][["SPX", "NDX"]].sum())
    for total in (groups["Total"], table.loc["Total", "Part of VaR"]):
        assert total == pytest.approx(workbook.summary["Value at risk, 1 day"])
    assert f"{book.diversification():,.0f}" in workbook.text("Contributions")


def test_stress_tests(workbook, book, closes):
    table = workbook.table("Stress tests", "Name")
    assert table.loc["Crash", "Loss"] == pytest.approx(-book.shock({"SPX": -10}).total)
    amounts = closes.iloc[-1] * pd.Series(SHARES)
    path = (closes.loc["2016-01":"2016-06"] / closes.loc["2015-12-31"] - 1) @ amounts
    assert table.loc["Half", "Loss"] == pytest.approx(-path.iloc[-1])
    assert table.loc["Half", "Worst loss"] == pytest.approx(-path.min())
    stressed = book.stressed(*STRESS["Half"])
    figure = stressed.value_at_risk(horizon=10, **QUICK).iloc[-1]
    assert table.loc["Half", "Stressed VaR"] == pytest.approx(figure)
    assert pd.isna(table.loc["Vote", "Stressed VaR"])


def test_the_term_structure_and_the_history(workbook, book):
    curve = workbook.whole("Volatility by horizon")["Annualised volatility"]
    assert list(curve) == pytest.approx(list(book.term_structure(252)))
    history = workbook.whole("Every period")
    assert list(history.index) == list(book.returns.index)
    assert list(history["VaR 1%"]) == pytest.approx(list(book.value_at_risk()))
    exceptions = book.returns < -book.value_at_risk()
    assert list(history["Exception"] == 1) == list(exceptions)
    counts = workbook.table("History of the value at risk", "Span")["Exceptions"]
    assert list(counts) == [exceptions.iloc[-250:].sum(), exceptions.sum()]
    assert set(history["Basis"]) == {"In sample"}


def test_the_page_has_the_workbooks_figures_and_needs_nothing_else(workbook, book, tmp_path):
    page = Page(book, tmp_path, stress=STRESS)
    for label in ("Value at risk, 10 days", "Expected shortfall, 1 day"):
        assert re.search(rf"{label}\s+{workbook.summary[label]:,.0f}\s", page.text)
    assert f"{-book.shock({'SPX': -10}).total:,.0f}" in page.text
    assert "In sample" in page.text
    assert "No warnings" in page.text
    addresses = [a[key] for _, a in page.tags for key in ("src", "href") if key in a]
    assert len(addresses) == 2
    assert all(address.startswith("data:image/svg+xml") for address in addresses)
    assert not re.search(r"<script|<link|url\(|@import|https?:", page.source)

    with matplotlib.rc_context({"axes.facecolor": "black", "text.usetex": True}):
        assert Page(book, tmp_path, stress=STRESS).source == page.source


@pytest.mark.parametrize("position", ["long", "short"])
def test_a_single_fit(closes, tmp_path, position):
    result = tt.QMTTL(tt.read_prices(closes["SPX"]), mean=tt.AR(2), unit="log").fit()
    workbook = Workbook(result, tmp_path, position=position)
    assert_headlines(workbook, result, position=position)
    history = workbook.whole("Every period")
    gains = closes["SPX"].pct_change().iloc[3:] * (1 if position == "long" else -1)
    assert list(history.iloc[:, 0]) == pytest.approx(list(gains))
    expected = result.value_at_risk(position=position).dropna()
    assert history["VaR 1%"].to_dict() == pytest.approx(expected.to_dict())
    assert "decimal fractions of the position" in workbook.text("Summary")


def test_periods_after_the_estimation_are_marked_out_of_sample(closes, tmp_path):
    prices = tt.read_prices(closes)
    returns = prices["SPX"].returns()
    fit = tt.QMTTL(returns[:"2017"]).fit()
    subjects = [
        fit.append(returns["2018":]),
        tt.arch_model(returns).fit(last_obs="2018-01-01", disp="off"),
        fitted(closes[:"2017"]).append(prices).portfolio(shares=SHARES),
    ]
    for subject in subjects:
        workbook = Workbook(subject, tmp_path, horizon=1)
        basis = workbook.whole("Every period")["Basis"]
        assert list(basis == "Out of sample") == list(returns.index.year == 2018)
        assert workbook.summary["As of"] == closes.index[-1]
    other = Workbook(fit.apply(prices["NDX"].returns()), tmp_path, horizon=1)
    assert "estimated on other data" in other.text("History of the value at risk")


def test_a_rescaled_arch_fit_says_so(closes, tmp_path):
    result = tt.arch_model(closes["SPX"].pct_change().dropna(), rescale=True).fit(disp="off")
    workbook = Workbook(result, tmp_path)
    assert_headlines(workbook, result)
    assert "the returns times 100" in workbook.text("Summary")


def test_returns_without_dates_are_not_annualised(closes, tmp_path):
    result = tt.QML(tt.returns(closes["SPX"]).to_numpy()).fit()
    workbook = Workbook(result, tmp_path)
    assert_headlines(workbook, result, "period")
    curve = workbook.whole("Volatility by horizon")["Volatility per period"]
    assert curve[1] == pytest.approx(result.forecast().variance.iloc[-1, 0] ** 0.5)
    assert "not annualised" in Page(result, tmp_path).text


def test_future_regressors_set_the_horizon_of_every_forecast(closes, tmp_path):
    returns = tt.returns(closes)
    result = tt.QMTTL(returns["SPX"], returns["OIL"].shift().fillna(0)).fit()
    future = np.ones((10, 1))
    workbook = Workbook(result, tmp_path, exog=future)
    assert_headlines(workbook, result, exog=future)
    assert len(workbook.whole("Volatility by horizon")) == 10


def test_changing_weights_and_a_stressed_book(dcc, book, closes, tmp_path):
    rows = {"2015-01-01": [1.0, 0, 0], "2018-01-01": [0, 0.5, 0.5]}
    weights = pd.DataFrame.from_dict(rows, "index", columns=closes.columns)
    changing = dcc.portfolio(weights.set_axis(pd.to_datetime(weights.index)))
    workbook = Workbook(changing, tmp_path)
    assert_headlines(workbook, changing)
    assert set(workbook.table("Contributions", "Asset").index) == {"NDX", "OIL", "Total"}
    assert list(workbook.whole("Every period")["Return"]) == pytest.approx(list(changing.returns))

    stressed = book.stressed("2016")
    workbook = Workbook(stressed, tmp_path)
    assert_headlines(workbook, stressed)
    assert workbook.summary["As of"] == closes.index[-1]
    assert "stressed figures" in workbook.text("Method")


def test_warnings_from_reading_fitting_and_valuing_reach_the_report(closes, tmp_path):
    spoiled = closes.copy()
    spoiled.loc["2017-03-01":, "NDX"] /= 2
    spoiled.loc["2018-12-26":, "OIL"] = np.nan
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitted(spoiled).save(tmp_path / "fit.pkl")
        book = tt.DCCResults.load(tmp_path / "fit.pkl").portfolio(shares=SHARES)
    with pytest.warns(tt.DataWarning, match="drew warnings, which it lists") as issued:
        workbook = Workbook(book, tmp_path)
        page = Page(book, tmp_path)
    assert len(issued) == 2
    for said in ("NDX: .*unadjusted for a split", "stale for 'OIL'", "Likely errors.*2017-03-01"):
        assert any(re.search(said, warning) for warning in workbook.warnings), said
    assert workbook.summary["Warnings"] == len(workbook.warnings)
    assert all(warning.split(": ", 1)[1] in page.text for warning in workbook.warnings)


def test_an_explosive_fit_is_named_and_not_followed_for_a_year(closes, tmp_path):
    model = tt.QML(tt.returns(closes["SPX"]))
    workbook = Workbook(model.filter([0.0, 0.02, 0.12, 0.89]), tmp_path)
    assert "Persistence is 1 or more" in workbook.warnings[0]
    assert len(workbook.whole("Volatility by horizon")) == 21


def test_a_failed_fit_is_the_first_warning(closes, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        workbook = Workbook(tt.QMTTL(tt.returns(closes["SPX"])).fit(maxiter=1), tmp_path)
    assert "did not converge" in workbook.warnings[0]


def test_a_long_book_has_an_extract_and_an_appendix(closes, tmp_path):
    returns = tt.returns(closes["SPX"]).iloc[-400:]
    noise = np.random.default_rng(0).normal(size=(400, 18))
    panel = pd.DataFrame(noise, returns.index).add(returns, axis=0).add_prefix("stock")
    dcc = tt.DCC(panel, correlation="constant", unit="percent").fit(n_jobs=1)
    book = dcc.portfolio(amounts=dict(zip(panel, 1e5 * np.arange(1, 19))))
    above, appendix = Page(book, tmp_path, horizon=1).text.split("Appendix")
    parts = book.breakdown()["component"].sort_values()
    assert re.search(rf"3 others\s.*?\s{parts.iloc[:3].sum():,.0f}\s", above)
    assert [name for name in parts.index if f"{name} " not in above] == list(parts.index[:3])
    assert all(f"{name} " in appendix for name in panel)


def test_names_stay_text(closes, tmp_path):
    names = ['=HYPERLINK("x")', "<script>alert(1)</script> & {{ 7 * 7 }}", r"$\frac{$ 日経"]
    title = "</title><img src=x>"
    book = fitted(closes.set_axis(names, axis=1)).portfolio(amounts=dict.fromkeys(names, 1e6))
    options = {
        "title": title,
        "groups": {"#N/A": names[:2], "+1\x07": names[2:]},
        "stress": {"=1+1": {names[0]: -10}},
    }
    page = Page(book, tmp_path, **options)
    assert all(text in page.text for text in [*names, title])
    tags = [tag for tag, _ in page.tags]
    assert "script" not in tags
    assert tags.count("img") == 2

    workbook = Workbook(book, tmp_path, **options)
    cells = [cell for sheet in workbook.sheets.values() for row in sheet.rows for cell in row]
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert texts >= {*names, title, "=1+1", "#N/A", "+1\N{REPLACEMENT CHARACTER}"}
    with zipfile.ZipFile(workbook.path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


@pytest.mark.parametrize("name", ["risk.html", "risk.XLSX"])
def test_a_failed_write_leaves_the_old_file(single, tmp_path, monkeypatch, name):
    def disk_is_full(descriptor):
        raise OSError("No space left on device")

    path = tmp_path / name
    path.write_text("yesterday")
    monkeypatch.setattr(os, "fsync", disk_is_full)
    with pytest.raises(OSError, match="No space"):
        single.report(path, horizon=1)
    assert path.read_text() == "yesterday"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("risk.pdf", {}, ValueError, "Use .html"),
        ("nowhere/risk.html", {}, FileNotFoundError, "no folder"),
        ("risk.html", {"level": 0.99}, ValueError, "tail probability"),
        ("risk.html", {"simulation": 5}, TypeError, "Did you mean 'simulations'"),
        ("risk.html", {"stress": {"GOLD": -10}}, ValueError, "GOLD"),
        ("risk.html", {"stress": "1987"}, ValueError, "no returns"),
        ("risk.html", {"stress": [["2016", "2017"]]}, TypeError, "stress takes"),
        ("risk.html", {"proxies": {"OIL": "SPX"}}, ValueError, "names none"),
    ],
)
def test_bad_requests_write_nothing(book, tmp_path, name, options, error, message):
    with pytest.raises(error, match=message):
        book.report(tmp_path / name, horizon=1, **options)
    assert not list(tmp_path.iterdir())


def test_the_result_of_a_scenario_is_refused(book, tmp_path):
    """It may be another portfolio's, and its warnings would be missing."""
    with pytest.raises(TypeError, match="the scenario itself"):
        book.report(tmp_path / "risk.html", stress=[book.shock({"SPX": -10})])


def test_a_missing_library_is_named(single, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        single.report(tmp_path / "risk.xlsx")


@pytest.mark.slow
def test_importing_the_package_loads_no_library_of_reports():
    script = "import sys, statsmodels_ttgarch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"jinja2", "matplotlib", "openpyxl", "statsmodels_ttgarch._report"} & set(loaded)


def test_one_bad_price_is_not_warned_of_for_every_figure(closes, tmp_path):
    wrong = closes.copy()
    wrong.iloc[-1, 0] /= 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = tt.DCC(tt.read_prices(wrong), cap=5).fit().portfolio(shares=SHARES)
        workbook = Workbook(book, tmp_path)
    assert sum("change this figure" in text for text in workbook.warnings) == 1
