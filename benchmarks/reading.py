"""read_prices beside pandas.read_csv with parsed dates, and how its time and memory grow."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from common import parser, report, timed

import statsmodels_ttgarch as tt

MILLION = 1_000_000
DAYS_OF_AN_ASSET = 2_000


def bars(rows):
    rng = np.random.default_rng(0)
    close = 1_000 * np.exp(np.cumsum(rng.normal(0, 0.001, rows)))
    opens = np.append(1_000, close[:-1])
    fields = {
        "Open": opens,
        "High": np.maximum(opens, close) * (1 + rng.exponential(0.0005, rows)),
        "Low": np.minimum(opens, close) * (1 - rng.exponential(0.0005, rows)),
        "Close": close,
        "Volume": rng.integers(1, 100_000, rows),
    }
    minutes = pd.date_range("2020-01-13", periods=rows, freq="min", name="Date")
    return pd.DataFrame(fields, minutes).round(2)


# Each of these writes a file, and returns the arguments with which read_csv reads it.
def minute_bars(rows, path):
    bars(rows).to_csv(path)
    return {"parse_dates": ["Date"]}


def closes_alone(rows, path):
    bars(rows)["Close"].to_csv(path)
    return {"parse_dates": ["Date"]}


def zoned_bars(rows, path):
    bars(rows).tz_localize("UTC").to_csv(path)
    return {"parse_dates": ["Date"]}


def european_bars(rows, path):
    form = "%d.%m.%Y %H:%M"
    bars(rows)[::-1].to_csv(path, sep=";", decimal=",", date_format=form)
    return {"parse_dates": ["Date"], "sep": ";", "decimal": ",", "date_format": form}


def grouped_thousands(rows, path):
    bars(rows).to_csv(path, float_format="{:,.2f}".format)
    return {"parse_dates": ["Date"], "thousands": ","}


def long_panel(rows, path):
    assets = rows // DAYS_OF_AN_ASSET
    days = pd.bdate_range("2010", periods=DAYS_OF_AN_ASSET, name="Date")
    index = pd.MultiIndex.from_product([[f"S{n}" for n in range(assets)], days])
    bars(rows).set_axis(index.set_names(["Ticker", "Date"])).to_csv(path)
    return {"parse_dates": ["Date"]}


LAYOUTS = {
    "minute bars": minute_bars,
    "minute closes": closes_alone,
    "bars with an offset from UTC": zoned_bars,
    "bars, day first, decimal comma, newest first": european_bars,
    "bars with marks for thousands": grouped_thousands,
    "daily bars of 500 assets, in long form": long_panel,
}


def seconds(read):
    return min(timed(read)[1] for _ in range(3))


def peak_megabytes(read):
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def speed_row(name, write, path):
    arguments = write(MILLION, path)
    theirs = seconds(lambda: pd.read_csv(path, **arguments))
    ours = seconds(lambda: tt.read_prices(path))
    return [name, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.1f}"]


def growth_row(rows, path):
    arguments = minute_bars(rows, path)
    theirs = seconds(lambda: pd.read_csv(path, **arguments))
    ours = seconds(lambda: tt.read_prices(path))
    memory = peak_megabytes(lambda: tt.read_prices(path))
    size = path.stat().st_size / 1e6
    return [f"{rows:,}", f"{size:.0f}", f"{ours:.2f}", f"{ours / theirs:.1f}", f"{memory:.0f}"]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "prices.csv")
        header = ["a million rows of", "read_csv, seconds", "read_prices, seconds", "ratio"]
        rows = [speed_row(name, write, file) for name, write in LAYOUTS.items()]
        report(arguments, "reading_speed", header, rows)
        header = ["minute bars", "file, MB", "seconds", "ratio to read_csv", "peak memory, MB"]
        rows = [growth_row(count, file) for count in (MILLION // 4, MILLION, 2 * MILLION)]
        report(arguments, "reading_growth", header, rows)
