"""Summaries and comparisons."""

import csv
import io
import pickle
import re

import pytest
from numpy.testing import assert_allclose

import statsmodels_ttgarch as tt


def test_summary_is_legible_in_decimals(returns):
    fit = tt.QMTTL(returns / 100).fit()
    text = str(fit.summary())
    row = next(line for line in text.splitlines() if line.startswith("omega")).split()
    assert_allclose(
        [float(row[1]), float(row[2])], [fit.params["omega"], fit.bse["omega"]], rtol=1e-3
    )
    for expected in (
        "GARCH(1, 1)",
        "2009-01-27",
        "2018-12-31",
        "280 smallest",
        "self-normalised",
        f"{fit.persistence:.4f}",
        f"{fit.tail_index:.2f}",
    ):
        assert expected in text
    assert max(map(len, text.splitlines())) <= 78


def test_users_text_stays_text(frame):
    name = r"<b>P&L_%</b> \x $1"
    fit = tt.QMTTL(frame["ret"].rename(name), frame["mkt"].rename(name)).fit()
    for report in (fit.summary(title=name), tt.compare({name: fit})):
        assert "<b>" not in report.as_html() + report._repr_html_() + report.tables[-1].as_html()
        assert "&lt;b&gt;P&amp;L" in report.as_html()
        assert r"P\&L\_\%" in report.as_latex()
        assert r"\x" not in report.as_latex()
        assert name in report.as_csv()


def test_compare(returns):
    garch, gjr, lad = (
        tt.QMTTL(returns).fit(),
        tt.QMTTL(returns, vol="gjr").fit(),
        tt.LogLAD(returns).fit(),
    )
    table = tt.compare(garch, gjr, lad=lad)
    assert list(table.params) == ["GARCH(1, 1)", "GJR-GARCH(1, 1, 1)", "lad"]
    assert table.params.loc["gamma[1]"].isna().tolist() == [True, False, True]
    assert table.statistics.loc["aic", "lad"] == lad.aic
    assert "own scale for lad" in str(table)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-A1", " +B2"])
def test_a_spreadsheet_takes_names_as_text_and_figures_as_numbers(frame, name):
    fit = tt.QMTTL(frame["ret"].rename(name), -frame["mkt"].rename(name)).fit()
    for report in (fit.summary(title=name), tt.compare({name: fit})):
        rows = [row for row in csv.reader(io.StringIO(report.as_csv())) if row]
        assert not any(name in row for row in rows)
        slope = [row[1] for row in rows if row[0] == f"'{name}" and row[1:]]
        assert float(slope[0]) == pytest.approx(fit.params[name], abs=1e-4)


@pytest.mark.parametrize("unit", [100, 1, 0.1, 0.01, 1e4])
def test_the_estimates_share_one_format(markets, unit):
    fit = tt.QMTTL(markets["wti"] * unit, dist="t").fit()
    rows = [[row[i] for i in (1, 2, 5, 6)] for row in fit.summary().tables[1].cells[1:]]
    assert len({re.sub(r"\d|[-+]", "0", cell.split(".")[1]) for row in rows for cell in row}) == 1
    assert_allclose([float(row[1]) for row in rows], fit.bse, rtol=5e-3)
    assert max(map(len, str(fit.summary()).splitlines())) <= 78


def test_the_trimming_is_told_in_words(returns):
    def note(**options):
        return tt.QMTTL(returns, **options).fit().notes[0]

    assert "the 280 smallest and 8 largest shocks, and the period after the largest move" in note()
    assert ": the period after the largest move." in note(dist="t")
    assert ": the largest shock, and the periods after the 3" in note(trim=tt.Trimming(0, 1, 3))


def test_tests_print_their_null_and_their_verdict(returns):
    fit = tt.QMTTL(returns / 100).fit()
    joint = fit.wald_test("mu = 0, alpha[1] - 2*beta[1] = -1")
    assert "H0: mu = 0, alpha[1] - 2 beta[1] = -1" in repr(joint)
    assert f"chi2(2) = {joint.statistic:.4f}, p < 0.0001: H0 is rejected at 5%" in str(joint)
    assert "not rejected" in repr(fit.f_test(f"omega = {fit.params['omega']:.12f}"))
    single = fit.t_test("omega = 0")
    assert f"omega = 0 {fit.params['omega']:.3e}" in " ".join(repr(single).split())
    others = fit.wald_test_terms(scalar=False), fit.t_test("mu", use_t=True), fit.ljung_box()
    for test in (joint, single, *others):
        assert "class" not in repr(test)
        assert repr(pickle.loads(pickle.dumps(test))) == str(test)


def fact(fit, label):
    return re.search(rf"{label}: +(\S.*?)(  |\n)", str(fit.summary()))[1]


@pytest.mark.parametrize(("unit", "scale"), [("percent", 1), ("decimal", 0.01)])
def test_the_summary_annualises_in_percent_whatever_the_unit(returns, unit, scale):
    fit = tt.QMTTL(returns * scale, unit=unit, stationary=True).fit()
    omega, alpha, beta = fit.params[["omega", "alpha[1]", "beta[1]"]]
    tomorrow = omega + alpha * fit.resid.iloc[-1] ** 2
    tomorrow += beta * fit.conditional_volatility.iloc[-1] ** 2
    assert fact(fit, "Unit") == unit
    assert fact(fit, "Frequency") == "daily, 252 a year"
    assert fact(fit, "Next") == f"{(252 * tomorrow) ** 0.5 / scale:.1f}%"
    assert fact(fit, "Long Run") == f"{(252 * omega / (1 - alpha - beta)) ** 0.5 / scale:.1f}%"


def test_the_summary_invents_no_year_and_no_unit(returns):
    assert "Annual" not in str(tt.QMTTL(returns.to_numpy()).fit().summary())
    weekly = tt.QMTTL(returns.resample("W").sum()).fit()
    assert "Unit:" not in str(weekly.summary())
    assert float(fact(weekly, "Next")) == pytest.approx(weekly.term_structure(1).item(), rel=1e-3)


def test_the_summary_names_a_halt(returns):
    returns.iloc[500:507] = float("nan")
    returns.iloc[507] = 6.0
    text = " ".join(str(tt.QMTTL(returns, missing="drop").fit().summary()).split())
    assert f"{returns.index[507].date()} (8 periods)" in text


def test_the_summary_says_when_the_long_run_is_far_above_the_sample(markets):
    returns = markets["sp500"]
    free = tt.QMTTL(returns, cap=5).fit()
    ratio = free.long_run_variance**0.5 / returns.std()
    assert ratio > 2
    assert any(f"{ratio:.1f} times the sample's" in note for note in free.notes)
    tied = tt.QMTTL(returns, cap=5, variance_targeting=True).fit()
    assert not any("times the sample's" in note for note in tied.notes)
