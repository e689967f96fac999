"""arch's kinds of warning, which filters on arch's own classes catch too."""

import functools
import sys
from contextlib import AbstractContextManager

from .._input.messages import warn, warning_classes


class StartingValueWarning(UserWarning):
    """The starting values could not be used."""


class InitialValueWarning(UserWarning):
    """A simulation has no long-run variance to start from."""


class DataScaleWarning(UserWarning):
    """For filters that name it. It is never issued, since any scale can be fitted."""


@functools.cache
def _both(ours: type, theirs: type) -> type[Warning]:
    """A subclass of both, which pickles as ours."""

    def reduced(self: Warning) -> tuple[type, tuple[object, ...]]:
        return ours, self.args

    members = {"__module__": ours.__module__, "__reduce__": reduced}
    return type(ours.__name__, (ours, theirs), members)


def _also_archs(category: type) -> type[Warning]:
    """The class, joined with arch's of the same name if the program has loaded that."""
    theirs = getattr(sys.modules.get("arch.utility.exceptions"), category.__name__, None)
    if theirs is None or issubclass(category, theirs):
        return category
    return _both(category, theirs)


def in_archs_classes() -> AbstractContextManager[None]:
    """Issue the warnings inside this context so that filters on arch's classes catch them too."""
    return warning_classes(_also_archs)


def alert(message: str, category: type[Warning]) -> None:
    """Issue one warning `in_archs_classes`."""
    warn(message, _also_archs(category))
