"""The stress tests of a portfolio's report."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._input.options import WrongType
from .._report.content import Column, Section, Table
from .._report.draft import Draft
from .._risk import engine
from .._values import Value
from .past_period import PastPeriod
from .profit_and_loss import ProfitAndLoss, replayed, shocked
from .source import PortfolioSource
from .stress import FEWEST_STRESSED_PERIODS, StressedSource

_HOW_TO_ASK = (
    "stress takes a shock such as {'SPX': -10}, a period such as '2008' or "
    "('2008-09-01', '2008-11-30'), a list of those, or a dict of them by name."
)


class Scenario(NamedTuple):
    """The `moves` of a shock, or else the `start` and the `end` of a past period."""

    name: str | None
    moves: Any = None
    start: Any = None
    end: Any = None
    proxies: Any = None


def read_scenarios(stress: Any, proxies: Any) -> list[Scenario]:
    """The option `stress`, with the `proxies` for its periods."""
    if stress is None:
        scenarios = []
    elif isinstance(stress, list):
        scenarios = [_scenario(None, item, proxies) for item in stress]
    elif isinstance(stress, Mapping) and not any(map(_is_move, stress.values())):
        scenarios = [_scenario(str(name), item, proxies) for name, item in stress.items()]
    else:
        scenarios = [_scenario(None, stress, proxies)]
    if proxies is not None and all(scenario.moves is not None for scenario in scenarios):
        raise ValueError("proxies= is for past periods, and stress= names none. Leave it out.")
    return scenarios


def _is_move(value: Any) -> bool:
    return isinstance(value, numbers.Real) or (isinstance(value, str) and "%" in value)


def _scenario(name: str | None, item: Any, proxies: Any) -> Scenario:
    if isinstance(item, Mapping | pd.Series):
        return Scenario(name, moves=item)
    if isinstance(item, tuple) and len(item) == 2:
        start, end = item
        return Scenario(name, start=start, end=end, proxies=proxies)
    if isinstance(item, Value):
        raise WrongType(f"Pass the scenario itself, and not its result. {_HOW_TO_ASK}")
    if item is None or isinstance(item, list | tuple | set):
        raise WrongType(_HOW_TO_ASK)
    return Scenario(name, start=item, proxies=proxies)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a scenario does. The stressed figures are NaN for a shock and for a short period."""

    gains: ProfitAndLoss
    value_at_risk: float = np.nan
    shortfall: float = np.nan

    @property
    def largest_loser(self) -> str:
        """The position that loses most, if any loses."""
        by_asset = self.gains.by_asset
        return str(by_asset.idxmin()) if by_asset.min() < 0 else ""

    @property
    def worst_loss(self) -> float:
        """The loss up to the worst date of a past period."""
        path = self.gains.path
        return -float(path.min()) if len(path) > 1 else np.nan


def stress_section(draft: Draft, source: PortfolioSource, scenarios: Sequence[Scenario]) -> Section:
    """For a portfolio with one row of weights."""
    outcomes = []
    for number, scenario in enumerate(scenarios, start=1):
        with draft.computing(scenario.name or f"Stress test {number}"):
            outcomes.append(_outcome(draft, source, scenario))

    style = draft.style
    proxies = next((dict(s.proxies) for s in scenarios if s.proxies is not None), {})
    ahead = draft.periods(draft.request.horizon.steps)
    figures = {
        "Loss": [-outcome.gains.total for outcome in outcomes],
        "Worst loss": [outcome.worst_loss for outcome in outcomes],
        "Stressed VaR": [outcome.value_at_risk for outcome in outcomes],
        "Stressed ES": [outcome.shortfall for outcome in outcomes],
    }
    columns = [
        Column("Scenario", [outcome.gains.scenario for outcome in outcomes]),
        Column("Loses most", [outcome.largest_loser for outcome in outcomes]),
        *(Column(name, own, style) for name, own in figures.items() if not np.isnan(own).all()),
    ]
    if any(scenario.name for scenario in scenarios):
        columns.insert(0, Column("Name", [scenario.name for scenario in scenarios]))

    sentences = ["The loss on today's positions in each scenario. A gain is negative."]
    if any(scenario.moves is not None for scenario in scenarios):
        sentences.append("In a shock, the other assets move as their correlations imply.")
    if any(scenario.moves is None for scenario in scenarios):
        sentences.append(
            "A replay holds the positions through a past period, and its worst loss is the largest "
            f"on the way. A period of {draft.periods(_fewest_periods(draft))} or more also gives a "
            f"stressed VaR and ES, over {ahead} drawn from it."
        )
    if proxies:
        pairs = ", ".join(f"{proxy} for {asset}" for asset, proxy in proxies.items())
        sentences.append(f"Where an asset did not trade, another stands in: {pairs}.")
    return Section("Stress tests", "Hypothetical", [" ".join(sentences)], [Table("", columns)])


def _fewest_periods(draft: Draft) -> int:
    """A shorter period has no return as far out as the level."""
    return max(FEWEST_STRESSED_PERIODS, round(1 / draft.request.level))


def _outcome(draft: Draft, source: PortfolioSource, scenario: Scenario) -> Outcome:
    request = draft.request
    if scenario.moves is not None:
        gains = shocked(source, scenario.moves, draft.in_money)
        return Outcome(gains)

    period = PastPeriod.read(source.joint.assets, scenario.start, scenario.end, scenario.proxies)
    gains = replayed(source, period, request.suspects, draft.in_money)
    if len(gains.path) < _fewest_periods(draft):
        return Outcome(gains)
    constant = source.holding(source.next_weights)
    stressed: PortfolioSource = StressedSource(
        source.joint, constant.columns, constant.weights, period
    )
    horizon = request.horizon.with_same_draws()
    losses = engine.losses(stressed, request.figures, request.method, horizon, request.suspects)
    value_at_risk, shortfall = losses[:, -1].tolist()
    return Outcome(gains, value_at_risk, shortfall)
