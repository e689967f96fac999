"""From format 2, which saved the names of the code of its day, to the schema's names."""

from typing import Any

from .schema import BY_NAME

# The record of each class, by the key that formats 1 and 2 gave it.
RECORD_NAMES = {
    "AGARCH": "variance/agarch",
    "APARCH": "variance/aparch",
    "ARCH": "variance/arch",
    "Auto": "model/auto",
    "Backtest": "backtest",
    "Blueprint": "model-template",
    "Bootstrap": "bootstrap",
    "Component": "variance/component",
    "ConstantVariance": "variance/constant",
    "Constraints": "constraints",
    "CustomVariance": "variance/custom",
    "EGARCH": "variance/egarch",
    "EWMAVariance": "variance/ewma",
    "FIAPARCH": "variance/fiaparch",
    "FIGARCH": "variance/figarch",
    "Filtered": "filtered",
    "Fit": "fit",
    "Fits": "many-fits",
    "FixedVariance": "variance/fixed",
    "Footing": "filter-start",
    "Forecast": "forecast",
    "Formula": "formula",
    "Fractiles": "fractiles",
    "GARCH": "variance/garch",
    "GARCHResults": "results",
    "GED": "density/ged",
    "GJR": "variance/gjr",
    "HARCH": "variance/harch",
    "Laplace": "density/laplace",
    "Layout": "forecast-layout",
    "Limits": "user-bounds",
    "LogDeviation": "density/log-deviation",
    "LogLAD": "model/loglad",
    "MIDASHyperbolic": "variance/midas",
    "MNWM": "model/mnwm",
    "ManyResults": "many-results",
    "Mean": "mean",
    "Method": "method",
    "MonteCarlo": "monte-carlo",
    "NAGARCH": "variance/nagarch",
    "Normal": "density/normal",
    "Options": "fit-options",
    "Outcome": "outcome",
    "Outlook": "forecast-state",
    "PQML": "model/pqml",
    "Penalty": "penalty",
    "PowerLaw": "density/power-law",
    "Problem": "problem",
    "Process": "process",
    "QGARCH": "variance/qgarch",
    "QML": "model/qml",
    "QMTTL": "model/qmttl",
    "Reader": "reader",
    "Recipe": "estimator-spec",
    "Regressors": "regressors",
    "RiskMetrics2006": "variance/riskmetrics2006",
    "STGARCH": "variance/stgarch",
    "Sample": "sample",
    "Selection": "selection",
    "Simulations": "simulated-paths",
    "SkewT": "density/skewt",
    "StudentT": "density/t",
    "Suspects": "suspects",
    "TARCH": "variance/tarch",
    "Trimming": "trimming",
    "TrimmingSensitivity": "trimming-sensitivity",
    "Tuning": "tuning",
    "VGARCH": "variance/vgarch",
    "WLQML": "model/wlqml",
    "Weights": "equation-weights",
    "arch.APARCH": "arch/variance/aparch",
    "arch.ARCH": "arch/variance/arch",
    "arch.ARCHInMean": "arch/mean/in-mean",
    "arch.ARCHModel": "arch/mean/base",
    "arch.ARCHModelFixedResult": "arch/fixed-results",
    "arch.ARCHModelResult": "arch/results",
    "arch.ARX": "arch/mean/arx",
    "arch.ConstantMean": "arch/mean/constant",
    "arch.ConstantVariance": "arch/variance/constant",
    "arch.Distribution": "arch/density/base",
    "arch.EGARCH": "arch/variance/egarch",
    "arch.EWMAVariance": "arch/variance/ewma",
    "arch.FIAPARCH": "arch/variance/fiaparch",
    "arch.FIGARCH": "arch/variance/figarch",
    "arch.FixedVariance": "arch/variance/fixed",
    "arch.GARCH": "arch/variance/garch",
    "arch.GJR": "arch/variance/gjr",
    "arch.GeneralizedError": "arch/density/ged",
    "arch.HARCH": "arch/variance/harch",
    "arch.HARX": "arch/mean/harx",
    "arch.LS": "arch/mean/ls",
    "arch.MAMean": "arch/mean/ma",
    "arch.MIDASHyperbolic": "arch/variance/midas",
    "arch.NGARCH": "arch/variance/ngarch",
    "arch.Normal": "arch/density/normal",
    "arch.RiskMetrics2006": "arch/variance/riskmetrics2006",
    "arch.SkewStudent": "arch/density/skewt",
    "arch.StudentsT": "arch/density/t",
    "arch.TARCH": "arch/variance/tarch",
    "arch.VolatilityProcess": "arch/variance/base",
    "arch.ZeroMean": "arch/mean/zero",
    "portfolios.Assets": "dcc/assets",
    "portfolios.Book": "portfolio/source",
    "portfolios.Correlations": "dcc/estimates",
    "portfolios.DCC": "dcc/model",
    "portfolios.DCCForecast": "dcc/forecast",
    "portfolios.DCCResults": "dcc/results",
    "portfolios.FirstStep": "dcc/first-step",
    "portfolios.Holdings": "portfolio/holdings",
    "portfolios.Joint": "dcc/joint-model",
    "portfolios.Portfolio": "portfolio",
    "portfolios.Recursion": "dcc/recursion",
}
# Any other field is named as its attribute was, without a leading underscore.
_RENAMED_FIELDS = {("fit", "footing"): "filter_start", ("portfolio", "_book"): "source"}
# The shortfall test once allowed for a biased quantile, by the size of its pool.
_DROPPED_FIELDS = {("backtest", "_pool")}


def migrated(value: Any, done: dict[int, Any] | None = None) -> Any:
    """Plain state of format 2 as that of format 3. `done` keeps shared objects shared."""
    done = {} if done is None else done
    if type(value) in (list, tuple):
        return type(value)(migrated(item, done) for item in value)
    if type(value) is not dict:
        return value
    if id(value) not in done:
        node = {key: migrated(item, done) for key, item in value.items()}
        if node.get("$") == "class":
            node["key"] = RECORD_NAMES[node["key"]]
        elif node.get("$") == "instance":
            node = _instance(node["class"], node["attributes"])
        done[id(value)] = node
    return done[id(value)]


def _instance(cls: dict[str, Any], attributes: dict[str, Any]) -> dict[str, Any]:
    name = cls["key"]
    if name == "model-template":
        attributes = {"model": _instance(attributes["cls"], attributes["attributes"])}
    fields = {"earlier_quantiles": True} if name == "filtered" else {}
    extra = {}
    for attribute, item in attributes.items():
        field = _RENAMED_FIELDS.get((name, attribute), attribute.removeprefix("_"))
        if (name, attribute) in _DROPPED_FIELDS:
            continue
        # A user's own attribute "problem" must not take the place of our "_problem".
        if field in BY_NAME[name].attributes and f"_{attribute}" not in attributes:
            fields[field] = item
        else:
            extra[attribute] = item
    if name == "fit":
        fields["drops_crashes"] = True
    return {"$": "instance", "class": cls, "fields": fields, "extra": extra}
