import pandas as pd
import plain_dcc
import pytest

import statsmodels_ttgarch as tt


@pytest.fixture(scope="session")
def closes():
    """Simulated prices of four assets, which start at different levels."""
    returns = plain_dcc.panel(4, 2500, seed=5)
    return (1 + returns / 100).cumprod() * pd.Series({"A": 50, "B": 200, "C": 8, "D": 1000})


@pytest.fixture(scope="session")
def priced(closes):
    """A joint model that knows its unit and its last prices."""
    return tt.DCC(tt.read_prices(closes)).fit()
