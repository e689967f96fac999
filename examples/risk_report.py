"""From positions to a report.

Price files and a positions file become a page to send, with every figure in money.
"""

# %%
# First we write the files that a desk would have: one of prices for each asset, and one of
# positions. This book is long the S&P 500 and oil, and short the NASDAQ.
from pathlib import Path

from arch.data import nasdaq, sp500, wti

import statsmodels_ttgarch as tt

for name, source in {"SPX": sp500, "NASDAQ": nasdaq, "WTI": wti}.items():
    source.load().loc["2006":"2018-12-28"].to_csv(f"{name}.csv")
Path("positions.csv").write_text("ticker,shares\nSPX,1200\nNASDAQ,-150\nWTI,12000\n")

# %%
# ## The report
#
# With the import, it takes four lines. A path that ends in `.xlsx` gives a workbook.
prices = tt.read_prices(["SPX.csv", "NASDAQ.csv", "WTI.csv"])
book = tt.DCC(prices, estimator="auto").fit().portfolio(shares="positions.csv")
book.report("risk.html", stress={"Crash": {"SPX": -10}, "Crisis": "2008"})

# %%
# ## Further questions
#
# What would selling the oil save?
print(book.what_if(shares={"WTI": -12000}).round().astype(int))

# %%
# What if oil falls by a fifth, and the others move as their correlations imply?
print(book.shock({"WTI": -20}))

# %%
# [Reports](../reports.md) describes the page, and [portfolios](../portfolios.md) the figures.
