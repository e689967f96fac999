"""Saved backtests, and their tests."""

from ..._backtest.backtest import Backtest
from ..._backtest.backtest_comparison import BacktestComparison
from ..._backtest.coverage_tests import TrafficLight
from ..._backtest.shortfall_tests import ShortfallTest
from .record import record
from .results import REPORT_FIELDS

REPORTS = [
    record(
        "backtest-comparison", BacktestComparison, f"{REPORT_FIELDS} losses statistics pvalues nobs"
    ),
    record("shortfall-test", ShortfallTest, "name null statistic pvalue"),
    record("traffic-light", TrafficLight, "zone exceptions nobs probability"),
]

RECORDS = [
    *REPORTS,
    record(
        "backtest",
        Backtest,
        "forecasts params status levels description suspects dropped_suspects horizon unit",
        ranks="_ranks",
    ),
]
