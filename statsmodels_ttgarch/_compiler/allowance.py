"""When to stop interpreting routines and compile them.

Compiling a fit takes as long as interpreting about fifty. So routines are interpreted until that
has cost a good part of the wait, and are compiled from then on. The cost is added up over runs, in
the cache folder, so a script that runs every night is compiled in the end too.

All times are the processor's, so a busy machine makes the same choices as an idle one.
"""

import atexit
import contextlib
import functools
import itertools
import math
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from .cache_folder import cache_folder, write_whole

COMPILE_VARIABLE = "STATSMODELS_TTGARCH_COMPILE"
# About half of what compiling takes, since compiled code also serves every later run.
_SECONDS_ALLOWED = 8.0
_SECONDS_TO_COMPILE_ONE = 2.0
# Cached code takes this long to load, so a run that interprets for less has lost nothing.
_SECONDS_TO_LOAD = 0.7
# A loop is timed in this many parts. It is judged only after longer than Python ever pauses.
_PARTS = 64
_SECONDS_TO_JUDGE = 0.2


def _choice() -> str:
    choice = os.environ.get(COMPILE_VARIABLE) or "auto"
    if choice not in ("auto", "always", "never"):
        raise ValueError(
            f"{COMPILE_VARIABLE} is {choice!r}. Set it to 'auto', 'always' or 'never'."
        )
    return choice


class Allowance:
    """The time that may still go into interpreting. `spent` is this process's, in seconds.

    Threads share it unguarded, since a lost count does no harm.
    """

    def __init__(self) -> None:
        self.spent = 0.0

    @functools.cached_property
    def _granted(self) -> float:
        """What earlier runs have left to this one."""
        return _SECONDS_ALLOWED - _read_total()

    def is_left(self) -> bool:
        """Whether to interpret the next call of a routine."""
        choice = _choice()
        if choice == "never":
            return True
        self.foresee(math.inf if choice == "always" else 0.0)
        return self._granted > 0

    def foresee(self, seconds: float) -> None:
        """Compile from now on, if this much more interpreting would use up the allowance.

        So do all later processes that share the cache.
        """
        if 0 < self._granted <= self.spent + seconds and _choice() != "never":
            self._granted = 0.0
            _write_total(_SECONDS_ALLOWED)

    @contextlib.contextmanager
    def to_be_repeated(self, times: int) -> Iterator[None]:
        """Time some work, and `foresee` that it will be done this many times more."""
        before = self.spent
        yield
        self.foresee((self.spent - before) * times)

    def record(self) -> None:
        """Add what this run lost by interpreting to the total of all runs."""
        if self.spent > _SECONDS_TO_LOAD and self._granted > 0 and _choice() != "never":
            _write_total(_read_total() + self.spent - _SECONDS_TO_LOAD)


def _total_file() -> Path:
    return cache_folder() / "seconds_interpreted.txt"


def _read_total() -> float:
    try:
        total = float(_total_file().read_bytes())
    except (OSError, ValueError):
        return 0.0
    return total if total > 0 else 0.0


def _write_total(seconds: float) -> None:
    with contextlib.suppress(OSError):
        write_whole(_total_file(), f"{seconds:.3f}\n".encode())


ALLOWANCE = Allowance()
atexit.register(ALLOWANCE.record)


class TooSlowError(Exception):
    """An interpreted loop would take longer than compiling its routine."""


def timed(items: Any, fewest: int) -> Iterable[Any]:
    """What a loop runs over. With at least `fewest` items, it may raise `TooSlowError`."""
    if not isinstance(items, range | list) or len(items) < fewest:
        return items
    return itertools.chain.from_iterable(_timed_parts(items))


def _timed_parts(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    began = time.thread_time()
    size = math.ceil(len(items) / _PARTS)
    yield items[:size]
    for done in range(size, len(items), size):
        elapsed = time.thread_time() - began
        still_to_come = elapsed * (len(items) - done) / done
        too_slow = elapsed > _SECONDS_TO_JUDGE and still_to_come > _SECONDS_TO_COMPILE_ONE
        if too_slow and _choice() != "never":
            raise TooSlowError
        yield items[done : done + size]
