"""The saved results of one fit, and the reports and tests that they hand out."""

from typing import Any

from ..._criteria.tail_index import TailIndex
from ..._display.tables import Report, Table
from ..._inference import contrasts
from ..._inference.bootstrap import Bootstrap
from ..._inference.hypothesis import HypothesisTest
from ..._inference.sensitivity import TrimmingSensitivity
from ..._results.fit_comparison import Comparison
from ..._results.forecast_tables import Forecast, Layout, Simulations
from ..._results.prediction_limits import LimitOptions
from ..._results.prediction_plan import PredictionPlan
from ..._results.predictions import Prediction
from ..._results.results import GARCHResults
from .record import Record, record

REPORT_FIELDS = "tables extra_txt"
TEST_FIELDS = "name null statistic df"
_TABLE_FIELDS = ("rows", "header", "title", "sized_by", "latex_rows", "groups", "centred")


def _table_arguments(table: Table) -> dict[str, Any]:
    return {
        "rows": table.body,
        "header": table.header,
        "title": table.title,
        "sized_by": vars(table)["_sized_by"],
        "latex_rows": table.latex_rows,
        "groups": table.groups,
        "centred": table.centred,
    }


REPORTS = [
    Record(
        "table",
        Table,
        {field: field for field in _TABLE_FIELDS},
        _table_arguments,
        lambda cls, arguments: cls(**arguments),
    ),
    record("report", Report, REPORT_FIELDS),
    record("fit-comparison", Comparison, f"{REPORT_FIELDS} params bse statistics"),
    record("chi-square-test", HypothesisTest, TEST_FIELDS),
    record("tail-index", TailIndex, "estimate lower upper tail_size censored nobs"),
    # The other attributes of these three are statsmodels' own, and keep its names.
    record("separate-tests", contrasts.SeparateTests, restrictions="_restrictions"),
    record("joint-test", contrasts.JointTest, null="_null"),
    record("term-tests", contrasts.TermTests),
]

RECORDS = [
    *REPORTS,
    record(
        "results",
        GARCHResults,
        make_model="_make_model",
        filtered="_filtered",
        first_row="_first_row",
    ),
    record(
        "prediction",
        Prediction,
        filtered="_filtered",
        plan="_plan",
        options="_options",
        labels="_labels",
        places="_places",
        mean="_mean",
        volatility="_volatility",
    ),
    record("prediction-plan", PredictionPlan, "start stop origin regressors spans"),
    record("prediction-options", LimitOptions, "method simulations seed suspects"),
    record("forecast", Forecast, "mean variance residual_variance simulations"),
    record("forecast-layout", Layout, "index rows align_to_target"),
    record("simulated-paths", Simulations, layout="_layout", source="_source"),
    record("bootstrap", Bootstrap, "draws converged params"),
    record("trimming-sensitivity", TrimmingSensitivity, "table bse fit"),
]
