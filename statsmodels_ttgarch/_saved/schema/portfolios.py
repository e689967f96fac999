"""Saved fits to many series, correlations and portfolios."""

from ..._batch.many import Fits, ManyResults
from ..._batch.monte_carlo import MonteCarlo
from ..._batch.selection import Selection
from ..._correlation.assets import Assets
from ..._correlation.estimation import Correlations
from ..._correlation.joint import JointModel
from ..._correlation.recursion import Recursion
from ..._dcc.first_step import FirstStep
from ..._dcc.forecast import DCCForecast
from ..._dcc.model import DCC
from ..._dcc.results import DCCResults
from ..._input.trading_week import TradingWeek
from ..._portfolio.holdings import Holdings
from ..._portfolio.past_period import PastPeriod
from ..._portfolio.portfolio import Portfolio
from ..._portfolio.positions import Positions
from ..._portfolio.profit_and_loss import ProfitAndLoss
from ..._portfolio.source import PortfolioSource
from ..._portfolio.stress import StressedSource
from .record import record

RECORDS = [
    record("many-results", ManyResults, "params bse status fits"),
    record("many-fits", Fits, results="_results", reasons="_reasons"),
    record("selection", Selection, "table best"),
    record("monte-carlo", MonteCarlo, "truth params bse status"),
    record("dcc/model", DCC, dynamic="_dynamic", asymmetric="_asymmetric", source="_source"),
    record("dcc/results", DCCResults, first="_first", joint="_joint"),
    record(
        "dcc/forecast", DCCForecast, "mean variance covariance correlation cumulative_covariance"
    ),
    record("dcc/first-step", FirstStep, "many index excluded"),
    record("dcc/assets", Assets, "names fits index rows suspects overrides given_week"),
    record(
        "dcc/estimates",
        Correlations,
        "recursion sizes cov dynamic periods pairs twins reason lagged groups asymmetric",
    ),
    record("dcc/trading-week", TradingWeek, "weekdays trades week"),
    record("dcc/recursion", Recursion, "a b target g fall_target"),
    record("dcc/joint-model", JointModel, "assets fit last_q"),
    record("portfolio", Portfolio, source="_source", index="_index", positions="_positions"),
    record("portfolio/positions", Positions, "amounts prices labels doubts"),
    record("portfolio/stressed", StressedSource, "joint columns period", holdings="weights"),
    record("portfolio/past-period", PastPeriod, "start stop proxies"),
    record("portfolio/profit-and-loss", ProfitAndLoss, "scenario moves by_asset path in_money"),
    record("portfolio/source", PortfolioSource, "joint columns", holdings="weights"),
    record("portfolio/holdings", Holdings, "rows choice varying"),
]
