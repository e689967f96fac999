"""What a user's type checker knows about results."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import statsmodels_ttgarch as tt

SERIES = "params bse tvalues pvalues resid std_resid conditional_volatility fittedvalues suspects"
SHARED = {
    **dict.fromkeys(SERIES.split(), "Series"),
    **dict.fromkeys(["conf_int()", "cov_params()", "derived()", "diagnostics()"], "DataFrame"),
    **dict.fromkeys(["llf", "aic", "persistence", "long_run_variance"], "float"),
    "forecast(horizon=2).variance": "DataFrame",
    "value_at_risk(0.01)": "Series",
    "predict(start=3)": "Series",
    "get_forecast(2).predicted_mean": "Series",
    "get_prediction().conf_int()": "DataFrame",
    "ljung_box().pvalue": "float",
    "append(y).params": "Series",
}
EXPECTED = {
    **{f"fit.{member}": kind for member, kind in SHARED.items()},
    **{f"arch_fit.{member}": kind for member, kind in SHARED.items()},
    "fit.forecast(steps=2)": "Series",
    "arch_fit.model.simulate([0], 9)": "DataFrame",
    "arch_fit.std_err": "Series",
    "arch_fit.append(y).param_cov": "DataFrame",
    "tt.rolling_forecast(y).forecasts": "DataFrame",
    "tt.backtest(y, y).value_at_risk()": "Series",
    "tt.fit_many(y).forecasts": "DataFrame",
    "tt.GARCHResults.load('fit.pkl').params": "Series",
    "tt.auto(prices).value_at_risk(horizon=2)": "Series",
    "prices.returns()": "Series | pandas.DataFrame",
    "tt.select(prices).best.params": "Series",
    "tt.fit_many(prices)[0].params": "Series",
    "dcc.params": "Series",
    "dcc.conf_int()": "DataFrame",
    "dcc.forecast(1).covariance": "DataFrame",
    "dcc.covariance(10)": "DataFrame",
    "dcc.scenarios()": "DataFrame",
    "dcc.append(prices).portfolio([1]).stressed(2008).value_at_risk()": "Series",
}
PROGRAM = """
import pandas as pd
import statsmodels_ttgarch as tt
y: pd.Series
fit = tt.QMTTL(y).fit()
arch_fit = tt.arch_model(y).fit()
prices = tt.read_prices("prices.csv")
dcc = tt.DCC(prices).fit()
"""
# pandas-stubs is no dependency, and these two names are all that the check needs of it.
PANDAS_STUB = """
from typing import Any
class Series: ...
class DataFrame: ...
def __getattr__(name: str) -> Any: ...
"""
# Only signatures matter here, and mypy skips the bodies of modules whose errors it ignores.
SETTINGS = """
[mypy]
mypy_path = {root}
no_site_packages = True
ignore_missing_imports = True
[mypy-statsmodels_ttgarch.*]
ignore_errors = True
"""


@pytest.mark.slow
def test_mypy_knows_the_series_and_the_frames(tmp_path):
    pytest.importorskip("mypy")
    reveals = "".join(f"reveal_type({expression})\n" for expression in EXPECTED)
    (tmp_path / "program.py").write_text(PROGRAM + reveals)
    (tmp_path / "pandas.pyi").write_text(PANDAS_STUB)
    (tmp_path / "mypy.ini").write_text(SETTINGS.format(root=Path(tt.__file__).parents[1]))
    command = [sys.executable, "-m", "mypy", "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    revealed = re.findall(r'Revealed type is "(?:pandas\.|builtins\.)?(.*)"', done.stdout)
    assert dict(zip(EXPECTED, revealed)) == EXPECTED
