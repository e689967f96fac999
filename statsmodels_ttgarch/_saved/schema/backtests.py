"""Saved backtests, and their tests."""

from dataclasses import replace
from typing import Any

from ..._backtest.backtest import Backtest
from ..._backtest.backtest_comparison import BacktestComparison
from ..._backtest.coverage_tests import TrafficLight
from ..._backtest.dynamic_quantile import DynamicQuantileTest
from ..._backtest.shortfall_tests import ShortfallTest
from ..._values import assembled, upgraded
from .record import record
from .results import REPORT_FIELDS

REPORTS = [
    record(
        "backtest-comparison", BacktestComparison, f"{REPORT_FIELDS} losses statistics pvalues nobs"
    ),
    record("dynamic-quantile-test", DynamicQuantileTest, "name null statistic df simulated_pvalue"),
    record("shortfall-test", ShortfallTest, "name null statistic pvalue"),
    record("traffic-light", TrafficLight, "zone exceptions nobs probability"),
]


def _with_design(attributes: dict[str, Any]) -> dict[str, Any]:
    """Releases up to 0.1.0 kept a backtest's design only in the words of its summary."""
    if "_phrases" in attributes:
        return attributes
    facts = dict(attributes["description"])
    subject = facts.pop("Dep. Variable:")
    forms = {
        "Refit Every:": "refit every {}",
        "Mean Model:": "{} mean",
        "Correlation:": "{} corr.",
        "Cap:": "no cap" if facts.get("Cap:") == "none" else "cap {}",
    }
    phrases = {heading: forms.get(heading, "{}").format(value) for heading, value in facts.items()}
    return attributes | {"_subject": subject, "_method": facts["Vol Model:"], "_phrases": phrases}


@upgraded.register
def _unversioned_backtest(backtest: Backtest, attributes: dict[str, Any]) -> dict[str, Any]:
    return _with_design(attributes)


def _rebuilt_backtest(cls: type[Backtest], attributes: dict[str, Any]) -> Backtest:
    return assembled(cls, _with_design(attributes))


_BACKTEST = record(
    "backtest",
    Backtest,
    "forecasts params status levels description suspects dropped_suspects horizon unit",
    ranks="_ranks",
    subject="_subject",
    method="_method",
    phrases="_phrases",
    remarks="_remarks",
)
RECORDS = [*REPORTS, replace(_BACKTEST, rebuild=_rebuilt_backtest)]
