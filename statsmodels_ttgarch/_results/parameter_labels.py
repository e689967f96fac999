"""How parameters are labelled and ordered in tables."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .._display import latex
from .._fitting.problem import Problem, parameter_names
from .._processes.variance import CustomVariance

GROUPS = ("Mean", "Variance", "Distribution")
# The kinds of parameter in the order of a table, each with its group.
_KINDS = {
    "intercept": "Mean",
    "lag": "Mean",
    "regressor": "Mean",
    "moving average": "Mean",
    "premium": "Mean",
    "variance": "Variance",
    "variance regressor": "Variance",
    "shape": "Distribution",
}
_LAGGED = re.compile(r"(?P<stem>.*)\[(?P<lags>\d+(:\d+)?)\]", re.DOTALL)


class Label(NamedTuple):
    """A parameter's name, its kind, and its LaTeX `symbol` unless the name is the user's own."""

    name: str
    kind: str
    symbol: str | None

    @property
    def group(self) -> str:
        """The part of the model that it belongs to."""
        return _KINDS[self.kind]

    @property
    def is_lag(self) -> bool:
        """Whether it weighs past returns, under a name that starts with that of the series."""
        return self.kind == "lag" and self.symbol is not None

    @property
    def row(self) -> tuple[str, str]:
        """What the same parameter of another fit shares with it, whatever its series is called."""
        return self.kind, self.symbol or self.name


def labels_of(problem: Problem) -> list[Label]:
    """A label for each parameter, in the model's order."""
    process = problem.process
    counts = {
        "intercept": int(process.mean.constant),
        "lag": len(process.mean.windows),
        "regressor": process.k_exog,
        "moving average": process.mean.ma,
        "premium": int(process.mean.premium is not None),
        "variance": process.vol.num_params,
        "variance regressor": process.k_exog_vol,
        "shape": len(problem.distribution.names),
    }
    kinds = [kind for kind, count in counts.items() for _ in range(count)]
    # A column of ones, or arch's interface, may have named the intercept.
    intercept = problem.reader.intercept
    defaults = parameter_names(problem.sample, process, problem.distribution, intercept)
    users_kinds = {"regressor", "variance regressor"}
    if isinstance(process.vol, CustomVariance):
        users_kinds.add("variance")
    if intercept not in (None, "mu", "Const"):
        users_kinds.add("intercept")

    labels = []
    for name, default, kind in zip(problem.names, defaults, kinds):
        is_ours = name == default and kind not in users_kinds
        labels.append(Label(name, kind, _symbol(name, kind) if is_ours else None))
    return labels


def _symbol(name: str, kind: str) -> str | None:
    lagged = _LAGGED.fullmatch(name)
    if kind == "lag" and lagged:
        return latex.symbol(f"phi[{lagged['lags']}]")  # the name is that of the series
    return latex.symbol(name)


def in_table_order(models: Iterable[Sequence[Label]]) -> list[Label]:
    """Every label of these models once: by kind, and within a kind as in the models."""
    merged: list[Label] = []
    for labels in models:
        for position, label in enumerate(labels):
            if label in merged:
                continue
            # Before the next one of its own model, so that gamma falls between alpha and beta.
            following = [merged.index(later) for later in labels[position:] if later in merged]
            merged.insert(min(following, default=len(merged)), label)

    families = [_family(label) for label in merged]

    def place(label: Label) -> tuple[int, int, list[int]]:
        return list(_KINDS).index(label.kind), families.index(_family(label)), _lags(label)

    return sorted(merged, key=place)


def _family(label: Label) -> tuple[str, str]:
    """What alpha[1] and alpha[2] share. The lags of every series are one family."""
    lagged = _LAGGED.fullmatch(label.name)
    if lagged is None or label.symbol is None:
        return label.kind, label.name
    return label.kind, "[]" if label.is_lag else f"{lagged['stem']}[]"


def _lags(label: Label) -> list[int]:
    lagged = _LAGGED.fullmatch(label.name)
    return [] if lagged is None else [int(lag) for lag in lagged["lags"].split(":")]
