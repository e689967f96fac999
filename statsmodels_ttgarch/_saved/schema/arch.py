"""The saved objects of arch's interface."""

from ..._arch import distributions, models, volatility
from ..._arch.base import ARCHModel
from ..._arch.building_blocks import VarianceForecast, VolatilityProcess
from ..._arch.coverage import TrafficLightResult
from ..._arch.hypothesis_tests import CoverageTestStatistic, WaldTestStatistic
from ..._arch.results import ARCHModelFixedResult, ARCHModelResult
from .record import Record, record
from .results import TEST_FIELDS


def _model(name: str, cls: type) -> Record:
    return record(
        f"arch/mean/{name}",
        cls,
        "name hold_back rescale scale lags use_rotated form",
        y="_y",
        x="_x",
        sample="_sample",
        span="_span",
        mean="_mean",
        volatility="_volatility",
        distribution="_distribution",
        intercept="_intercept",
        estimator="_estimator",
        options="_options",
        stationary="_stationary",
        asked_stationary="_asked_stationary",
        given_backcast="_given_backcast",
    )


def _volatility(name: str, cls: type, fields: str = "") -> Record:
    return record(f"arch/variance/{name}", cls, f"start stop {fields}")


_GARCH = "p o q power threshold"

REPORTS = [
    record("arch/test", WaldTestStatistic, TEST_FIELDS),
    record("arch/coverage-test", CoverageTestStatistic, TEST_FIELDS),
    record(
        "arch/traffic-light", TrafficLightResult, "zone exceptions probability type1_error nobs p"
    ),
    record("arch/variance-forecast", VarianceForecast, "forecasts forecast_paths shocks"),
]

RECORDS = [
    *REPORTS,
    _model("base", ARCHModel),
    _model("zero", models.ZeroMean),
    _model("constant", models.ConstantMean),
    _model("harx", models.HARX),
    _model("arx", models.ARX),
    _model("ls", models.LS),
    _model("in-mean", models.ARCHInMean),
    _model("ma", models.MAMean),
    _volatility("base", VolatilityProcess),
    _volatility("aparch", volatility.APARCH, "p o q delta common_asym"),
    _volatility("arch", volatility.ARCH, _GARCH),
    _volatility("constant", volatility.ConstantVariance),
    _volatility("egarch", volatility.EGARCH, "p o q"),
    _volatility("ewma", volatility.EWMAVariance, "lam"),
    _volatility("fiaparch", volatility.FIAPARCH, "p o q delta truncation"),
    _volatility("figarch", volatility.FIGARCH, "p q power truncation"),
    _volatility("fixed", volatility.FixedVariance, "variance unit_scale index"),
    _volatility("garch", volatility.GARCH, _GARCH),
    _volatility("gjr", volatility.GJR, _GARCH),
    _volatility("harch", volatility.HARCH, "lags"),
    _volatility("midas", volatility.MIDASHyperbolic, "m asym"),
    _volatility("ngarch", volatility.NGARCH, "p o q"),
    _volatility("riskmetrics2006", volatility.RiskMetrics2006, "tau0 tau1 kmax rho"),
    _volatility("tarch", volatility.TARCH, _GARCH),
    record("arch/density/base", distributions.Distribution, "generator"),
    record("arch/density/normal", distributions.Normal, "generator"),
    record("arch/density/t", distributions.StudentsT, "generator"),
    record("arch/density/skewt", distributions.SkewStudent, "generator"),
    record("arch/density/ged", distributions.GeneralizedError, "generator"),
    record(
        "arch/fixed-results", ARCHModelFixedResult, "results model", risk_runs_on="_risk_runs_on"
    ),
    record("arch/results", ARCHModelResult, "results model cov_type", risk_runs_on="_risk_runs_on"),
]
