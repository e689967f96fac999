import os
from pathlib import Path

import matplotlib
import numpy as np
import plain
import pytest
from arch.data import nasdaq, sp500, wti
from hypothesis import settings

import statsmodels_ttgarch as tt

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

# A switch from interpreting to compiling within a test would move last digits. The tests in
# compiler/ choose their own path.
os.environ.setdefault("STATSMODELS_TTGARCH_COMPILE", "always")

# Third-party files that the project does not ship.
REFERENCE_DATA = os.environ.get("TTGARCH_DATA")


def percent_returns(prices):
    return 100 * prices.dropna().pct_change().dropna()


@pytest.fixture(scope="session")
def markets():
    return {
        "sp500": percent_returns(sp500.load()["Adj Close"]).rename("ret"),
        "nasdaq": percent_returns(nasdaq.load()["Adj Close"]).rename("ret"),
        "wti": percent_returns(wti.load()["DCOILWTICO"]).rename("ret"),
    }


@pytest.fixture
def returns(markets):
    """2500 days of the S&P 500."""
    return markets["sp500"].iloc[-2500:].copy()


@pytest.fixture
def frame(markets, returns):
    """Returns, a market regressor and a nonnegative one that is known a day ahead."""
    market = markets["nasdaq"]
    return returns.to_frame().assign(mkt=market, size=market.abs().shift())


@pytest.fixture
def reference_file():
    def find(name):
        if not REFERENCE_DATA:
            pytest.skip(f"{name} is third-party data; set TTGARCH_DATA to a folder that has it")
        return Path(REFERENCE_DATA, name)

    return find


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def t5():
    return plain.generate("garch", plain.student_t(np.random.default_rng(0), 5, 2700))[0]


@pytest.fixture(params=[tt.QMTTL, tt.MNWM])
def fit(request, returns):
    return request.param(returns).fit()
