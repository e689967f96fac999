"""arch's kinds of warning, which filters on arch's own classes catch too."""

import functools
import sys
from typing import Any

from .._input.messages import warn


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
