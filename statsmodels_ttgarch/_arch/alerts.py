"""arch's kinds of warning, which filters on arch's own classes catch too."""

import functools
import sys
from dataclasses import replace
from typing import Any

from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .._fitting.filtered import Filtered
from .._input.messages import collecting, warn
from .._risk.caveats import warn_if_unsound


class StartingValueWarning(UserWarning):
    """The starting values could not be used."""


class InitialValueWarning(UserWarning):
    """A simulation has no long-run variance to start from."""


class DataScaleWarning(UserWarning):
    """For filters that name it. It is never issued, since any scale can be fitted."""


@functools.cache
def _both(ours: Any, theirs: Any) -> type[Warning]:
    def reduced(self: Warning) -> tuple[Any, ...]:
        return ours, self.args

    return type(
        ours.__name__, (ours, theirs), {"__module__": ours.__module__, "__reduce__": reduced}
    )


def alert(message: str, category: Any) -> None:
    """Warn as `category`, and as arch's class of that name if the program has loaded it."""
    theirs = getattr(sys.modules.get("arch.utility.exceptions"), category.__name__, None)
    warn(message, category if theirs is None else _both(category, theirs))


def alerted(filtered: Filtered) -> Filtered:
    """The fit, once any failure of it has been said in the class that arch's filters catch."""
    if not (fit := filtered.fit).reason:
        return filtered
    with collecting() as said:
        warn_if_unsound(filtered)
    alert(said[0], ConvergenceWarning)
    return replace(filtered, fit=replace(fit, outcome=replace(fit.outcome, converged=True)))
