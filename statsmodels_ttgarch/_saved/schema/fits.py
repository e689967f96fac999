"""Saved models, their parts, and what estimation found."""

from typing import Any

from ... import _estimators as estimators
from ..._criteria import densities
from ..._criteria.trimming import Fractiles, Trimming
from ..._equations.equations import Weights
from ..._equations.penalty import Penalty
from ..._estimators.base import ModelTemplate
from ..._estimators.spec import EstimatorSpec
from ..._filtering.forecast_state import ForecastState
from ..._fitting.filtered import Filtered
from ..._fitting.fit import FilterStart, Fit, Outcome
from ..._fitting.fit_options import FitOptions
from ..._fitting.method import Method, Tuning
from ..._fitting.news import NewsScale, PeerWeight
from ..._fitting.problem import Constraints, Problem
from ..._fitting.user_bounds import UserBounds
from ..._processes import distributions, mean, variance
from ..._processes.news_law import NewsLaw
from ..._processes.process import Process
from ..._processes.shocks import CappedShocks
from ..._processes.variance.component import SizeAndFall
from ..._values import assembled
from .record import Record, record

_MEAN = "constant windows ma premium averaged"
_ORDERS = "p o q"
_GARCH = "p o q power threshold"
_MODEL = {"problem": "_problem", "source": "_source", "penalty": "_penalty"}

# What users write to choose a model.
SPECIFICATIONS = [
    record("trimming", Trimming, "k1 k2 k_lag ratio fraction"),
    record("fractiles", Fractiles, "k1 k2 k_lag k_level"),
    record("mean/ar", mean.AR, _MEAN),
    record("mean/har", mean.HAR, _MEAN),
    record("mean/arma", mean.ARMA, _MEAN),
    record("mean/in-mean", mean.InMean, _MEAN),
    record("variance/agarch", variance.AGARCH, _ORDERS),
    record("variance/aparch", variance.APARCH, "p o q delta common_asym"),
    record("variance/arch", variance.ARCH, _GARCH),
    record("variance/component", variance.Component),
    record("variance/constant", variance.ConstantVariance),
    record("variance/egarch", variance.EGARCH, _ORDERS),
    record("variance/ewma", variance.EWMAVariance, "lam"),
    record("variance/fiaparch", variance.FIAPARCH, "p o q delta truncation"),
    record("variance/figarch", variance.FIGARCH, "p q power truncation"),
    record("variance/fixed", variance.FixedVariance, "variance unit_scale index"),
    record("variance/garch", variance.GARCH, _GARCH),
    record("variance/gjr", variance.GJR, _GARCH),
    record("variance/harch", variance.HARCH, "lags"),
    record("variance/midas", variance.MIDASHyperbolic, "m asym"),
    record("variance/nagarch", variance.NAGARCH, _ORDERS),
    record("variance/qgarch", variance.QGARCH, _ORDERS),
    record("variance/riskmetrics2006", variance.RiskMetrics2006, "tau0 tau1 kmax rho"),
    record("variance/stgarch", variance.STGARCH, "p o q speed"),
    record("variance/tarch", variance.TARCH, _GARCH),
    record("variance/vgarch", variance.VGARCH, _ORDERS),
]


def _template_as_model(template: ModelTemplate) -> dict[str, Any]:
    """A template is saved as a model without data, so that the model's record names its fields."""
    return {"model": assembled(template.cls, template.attributes)}


def _template_from_model(cls: type[ModelTemplate], state: dict[str, Any]) -> ModelTemplate:
    return cls(type(state["model"]), vars(state["model"]))


RECORDS = [
    *SPECIFICATIONS,
    record("mean", mean.Mean, _MEAN),
    record(
        "variance/custom",
        variance.CustomVariance,
        name="_name",
        names="_names",
        start="_start",
        bounds="_bounds",
        recursion="_recursion",
        answers="_answers",
    ),
    record("variance/size-and-fall", SizeAndFall),
    record("density/normal", distributions.Normal),
    record("density/t", distributions.StudentT),
    record("density/skewt", distributions.SkewT),
    record("density/ged", distributions.GED),
    record("density/laplace", densities.Laplace),
    record("density/log-deviation", densities.LogDeviation),
    record("density/power-law", densities.PowerLaw, "index"),
    record("process", Process, "mean vol k_exog k_exog_vol cap news"),
    record(
        "problem",
        Problem,
        "sample process distribution names constraints reader robust takes_short short",
    ),
    record("constraints", Constraints, "stationary budget restriction limits variance_targeting"),
    record("user-bounds", UserBounds, "lower upper rows floors replace_conditions"),
    record(
        "method",
        Method,
        "label density level_rule trimming trims choose_trimming transform widen self_weighted "
        "instruments tuning penalty choice residuals_as_news",
    ),
    record("tuning", Tuning, "fractiles widening weights instrument_variances suspects"),
    record("equation-weights", Weights, "scale_slope scale location_slope location"),
    record("penalty", Penalty, "days weight fallback_weight damping"),
    record("fit-options", FitOptions, "backcast cov_type maxiter tol"),
    record(
        "fit", Fit, "params cov method filter_start options outcome trimmed use_t drops_crashes"
    ),
    record("filter-start", FilterStart, "linear_mean backcast scale first_scale news_scale"),
    record("news-scale", NewsScale, "size fall peers"),
    record("peer-weight", PeerWeight, "share scale"),
    record("news-law", NewsLaw, "shocks news fitted"),
    record("capped-shocks", CappedShocks, "distribution shape cap scale"),
    record(
        "outcome",
        Outcome,
        "nobs converged estimated message iterations remaining trimmed_counts unidentified "
        "on_bound binding notes",
    ),
    record(
        "filtered",
        Filtered,
        "problem fit before fitted_shocks restart fitted_suspects fitted_news earlier_quantiles",
    ),
    record("forecast-state", ForecastState, "process params carried drive offsets news"),
    record("model/qmttl", estimators.QMTTL, "level trim", **_MODEL),
    record(
        "model/mnwm",
        estimators.MNWM,
        "transform level widen keep_scores trim",
        instrumented="_instrumented",
        **_MODEL,
    ),
    record("model/qml", estimators.QML, **_MODEL),
    record("model/loglad", estimators.LogLAD, "level", **_MODEL),
    record("model/wlqml", estimators.WLQML, "level", **_MODEL),
    record("model/pqml", estimators.PQML, "index level trim", **_MODEL),
    record("model/auto", estimators.Auto, **_MODEL),
    Record(
        "model-template",
        ModelTemplate,
        {"model": "model"},
        _template_as_model,
        _template_from_model,
    ),
    record("estimator-spec", EstimatorSpec, "estimator model_options options cov_kwds constraints"),
]
