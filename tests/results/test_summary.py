"""Summaries and comparisons."""

import csv
import io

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
