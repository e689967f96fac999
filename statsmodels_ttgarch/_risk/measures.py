"""The measures of tail risk. Each is defined here, and nowhere else."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._input.options import number_between
from .._typing import Array
from .shock_laws import ShockLaw, tail_weights


class Measure(NamedTuple):
    """A risk measure: its method's `name`, its `label` in tables, and what it reads off a law.

    ``outcome(law, level)`` is a value of the variable that has this law. The loss is its negative.
    A measure that averages the worst of n scenarios gives their ``scenario_weights(n, level)``,
    from the worst on. Each asset's part of it then comes from those scenarios.
    """

    name: str
    label: str
    outcome: Callable[[ShockLaw, float], float]
    scenario_weights: Callable[[int, float], Array] | None = None


def _quantile(law: ShockLaw, level: float) -> float:
    return law.lower_tail(level).quantile


def _tail_mean(law: ShockLaw, level: float) -> float:
    return law.lower_tail(level).mean


VALUE_AT_RISK = Measure("value_at_risk", "VaR", _quantile)
EXPECTED_SHORTFALL = Measure("expected_shortfall", "ES", _tail_mean, tail_weights)
# Backtests and summaries have a column for each of these.
MEASURES = {measure.name: measure for measure in (VALUE_AT_RISK, EXPECTED_SHORTFALL)}


class Figure(NamedTuple):
    """A measure at a tail probability, such as the 1% value at risk."""

    measure: Measure
    level: float

    @property
    def column(self) -> str:
        """Its heading in tables, such as "VaR 1%"."""
        return risk_column(self.measure.label, self.level)

    def outcome(self, law: ShockLaw) -> float:
        """What the measure reads off this law."""
        return self.measure.outcome(law, self.level)


def figures_at(*levels: float) -> list[Figure]:
    """Every measure at each of these levels."""
    return [Figure(measure, level) for level in levels for measure in MEASURES.values()]


def risk_column(label: str, level: float) -> str:
    """The heading of a measure or a loss at a level."""
    return f"{label} {100 * level:g}%"


def read_level(level: Any) -> float:
    """A tail probability."""
    if isinstance(level, float) and 0.5 <= level < 1:
        raise ValueError(
            f"level is the tail probability: for {level:.4g} confidence, pass {1 - level:.4g}."
        )
    return number_between("level", level, 0, 0.5)
