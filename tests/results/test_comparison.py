"""Tables of several fits, for a paper."""

import csv
import io
import pickle
import shutil
import subprocess
from itertools import permutations

import pytest
from arch.data import sp500

import statsmodels_ttgarch as tt

ODD_NAMES = [r"P&L_% {a}^~ \x $1 #", "[1]", "*", "alpha[2]", "<b>|", "two\nlines"]


def fitted(data):
    y = data["ret"]
    return {
        "gjr": tt.QMTTL(y, vol="gjr", dist="t").fit(),
        "long": tt.QMTTL(y, data[["mkt"]], mean=tt.AR(2), vol=tt.GARCH(2, 0, 1)).fit(),
        "x": tt.QMTTL(y, mean="ar", exog_vol=data["size"], dist="skewt").fit(),
    }


def rows_of(table):
    """Each row's cells by its label."""
    return {row[0]: [cell.strip() for cell in row[1:]] for row in table.tables[0].body}


def test_rows_are_grouped_whichever_model_comes_first(frame):
    fits = fitted(frame)
    for order in permutations(fits):
        table = tt.compare({name: fits[name] for name in order})
        names = list(table.params.index)
        assert set(names[:2]) == {"mu", "Const"}
        assert names[2:5] == ["ret[1]", "ret[2]", "mkt"]
        assert names[5:11] == ["omega", "alpha[1]", "alpha[2]", "gamma[1]", "beta[1]", "size"]
        assert set(names[11:]) == {"nu", "eta", "lambda"}
        assert table.bse.loc["gamma[1]", "gjr"] == fits["gjr"].bse["gamma[1]"]
        printed = list(rows_of(table))
        assert printed.index("mkt") < printed.index("Variance") < printed.index("omega")


def test_a_name_in_two_groups_has_a_row_in_each(frame):
    in_mean = tt.QMTTL(frame["ret"], frame["size"]).fit()
    in_variance = tt.QMTTL(frame["ret"], exog_vol=frame["size"]).fit()
    rows = [row for row in tt.compare(in_mean, in_variance).tables[0].body if row[0] == "size"]
    assert [[bool(cell) for cell in row[1:]] for row in rows] == [[True, False], [False, True]]


def test_fits_that_differ_in_their_news_are_told_apart():
    prices = tt.read_prices(sp500.load())["2014":]
    table = tt.compare(tt.QMTTL(prices).fit(), tt.QMTTL(prices, news="range").fit())
    assert list(table.params) == ["closes", "ranges"]


def test_the_lags_of_several_series_share_a_row(frame):
    fits = {name: tt.QMTTL(frame[name], mean="ar").fit() for name in ("ret", "mkt")}
    shown = [float(cell) for cell in rows_of(tt.compare(fits))["y[1]"]]
    assert shown == pytest.approx([fit.params.iloc[1] for fit in fits.values()], abs=1e-4)


@pytest.mark.parametrize(
    ("stars", "levels"), [(True, (0.1, 0.05, 0.01)), ([0.001, 0.5], (0.5, 1e-3))]
)
def test_stars_follow_the_p_values(frame, stars, levels):
    fits = fitted(frame)
    table = tt.compare(fits, stars=stars)
    for column, fit in enumerate(fits.values()):
        for name, pvalue in fit.pvalues.items():
            assert rows_of(table)[name][column].count("*") == sum(pvalue < p for p in levels)
    assert f"** p<{levels[1]:g}" in table.notes[0]
    assert "*" not in "".join(map("".join, tt.compare(fits).tables[0].body))


def test_a_negative_estimate_with_stars_is_no_formula(frame):
    table = tt.compare(tt.QMTTL(frame["ret"], -frame["mkt"]).fit(), stars=True)
    slope = next(row for row in csv.reader(io.StringIO(table.as_csv())) if row[0] == "mkt")[1]
    assert slope.startswith("-0.") and slope.endswith("***")


def test_a_fit_can_still_be_labelled_stars(returns):
    fit = tt.QMTTL(returns).fit()
    assert list(tt.compare(stars=fit, moons=fit).params) == ["stars", "moons"]
    for wrong in ("yes", 3, [5, 1]):
        with pytest.raises(ValueError, match="stars"):
            tt.compare(fit, stars=wrong)


def test_latex_has_symbols_and_words(frame):
    table = tt.compare(fitted(frame), stars=True)
    source = table.as_latex()
    for expected in (r"$\alpha_{2}$", r"$\phi_{1}$", r"$\nu$", "Robust BIC", "$^{***}$", "\nmkt &"):
        assert expected in source
    assert "{[}" not in source
    assert r"\_" not in source
    assert pickle.loads(pickle.dumps(table)).as_latex() == source


def test_names_that_the_user_chose_get_no_symbol(frame):
    regressor = tt.QMTTL(frame["ret"], frame["mkt"].rename("gamma[1]"), mean="zero").fit()
    model = tt.QMTTL(frame["ret"])
    model.param_names = ["delta", "omega", "kappa", "beta[1]"]
    source = tt.compare(regressor, model.fit()).as_latex()
    assert not any(symbol in source for symbol in (r"\gamma", r"\delta", r"\kappa"))
    assert "\ngamma{[}1{]} &" in source


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_latex_compiles(frame, tmp_path):
    y = frame["ret"]
    fits = {name: tt.QMTTL(y.rename(name), frame["mkt"].rename(name)).fit() for name in ODD_NAMES}
    fits["tiny"] = tt.QMTTL(y / 1e3, mean="har", vol="component").fit()
    fits["fixed"] = tt.QMTTL(y).fit_constrained({"alpha[1]": 0})
    fits["given"] = tt.QML(y, mean=tt.InMean("var", tt.ARMA(1, 1)), vol="constant").filter(
        [0, 0.1, 0.1, 0, 1]
    )
    reports = [tt.compare(fits, stars=True), *(fit.summary() for fit in fits.values())]
    reports.append(tt.arch_model(y).fit(disp="off").summary())
    body = "\n\n".join(report.as_latex() for report in reports)
    document = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "tables.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "tables.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:]


def test_several_kinds_of_news_are_sent_to_compare():
    returns = tt.simulate([0, 0.05, 0.1, 0.8], 300, seed=1)["data"]
    with pytest.raises(ValueError, match="one kind.*compare"):
        tt.select(returns, news=["close", "range"])
