"""The kinds of correlation model."""

from dataclasses import dataclass
from typing import Any

from .._input.options import choose


@dataclass(frozen=True)
class CorrelationKind:
    """The option's `name`, the `label` in a summary, and the parameters that are `estimated`."""

    name: str
    label: str
    estimated: tuple[str, ...]

    @property
    def parameters(self) -> list[str]:
        """Those that results show. Constant correlations show a and b, which are fixed at 0."""
        return list(self.estimated or DYNAMIC.estimated)


CONSTANT = CorrelationKind("constant", "constant", ())
DYNAMIC = CorrelationKind("dynamic", "DCC(1, 1)", ("a", "b"))
ASYMMETRIC = CorrelationKind("asymmetric", "ADCC(1, 1)", ("a", "b", "g"))
_KINDS = {kind.name: kind for kind in (DYNAMIC, ASYMMETRIC, CONSTANT)}


def read_kind(correlation: Any) -> CorrelationKind:
    """The option `correlation`."""
    return _KINDS[choose("correlation", correlation, list(_KINDS))]


def kind_of(dynamic: bool, asymmetric: bool) -> CorrelationKind:
    """From the two flags in which a kind is saved."""
    if not dynamic:
        return CONSTANT
    return ASYMMETRIC if asymmetric else DYNAMIC
