"""Appending to many fits.

Reading and judging the dates of new data costs several times as much as filtering them, and on an
ordinary night it comes out the same for every series. So the first series goes through all the
checks. If they have nothing to say, the series that are dated like it follow its lead, and only
their values are checked. Any other series is appended in its own right.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.filtered import Filtered
from .._input.messages import collecting
from .._input.panels import is_blank
from .._input.reader import ROLES, NewData
from .._input.sample import Sample
from .._input.screening import gross_returns, warn_of_codes
from .._input.unit_changes import warn_of_other_unit
from .._input.updates import NothingNew
from .._results.new_data import with_longer_sample, with_new_data
from .._results.results import filtered_of, refiltered
from .jobs import Attempt
from .panel_update import PanelUpdate, label_values

_RECENT_RETURNS = 5  # a week, which tells a stock's calendar from a coin's


def appended_to_each(
    attempts: Mapping[Any, Attempt], update: PanelUpdate, shared: NewData
) -> list[Attempt]:
    """Each series after its new data. `shared` has all of `append`'s arguments but the returns.

    A series whose new data are refused keeps its old fit, which then counts as failed.
    """
    fits = {name: filtered_of(old.results) for name, old in attempts.items() if old.results}
    roles = {role for fit in fits.values() for role in _roles(fit)}
    returns_alone = not roles and all(getattr(shared, role) is None for role in (*ROLES, "news"))
    leads: dict[Hashable, _Lead] = {}
    after = []
    for name, old in attempts.items():
        if name not in fits or old.reason:
            after.append(old)
            continue
        fit = fits[name]
        dating = _dating(fit, update.dating(name)) if returns_alone else None
        new = leads[dating].followed(old, fit, update, name) if dating in leads else None
        if new is None:
            # Of the regressors that some series take, each gets only its own kinds.
            unused = dict.fromkeys(roles - _roles(fit))
            new = _appended(old, fit, replace(shared, endog=update.get(name, np.nan), **unused))
            if dating is not None and dating not in leads and _can_lead(old, new, update, name):
                leads[dating] = _Lead(fit.problem.sample, _sample_of(new))
        after.append(new)
    return after


def _roles(fit: Filtered) -> set[str]:
    """Which of exog, exog_vol and news a fit takes."""
    return {role for role in (*ROLES, "news") if fit.problem.sample.columns(role).names}


def _sample_of(attempt: Attempt) -> Sample:
    assert attempt.results is not None
    return filtered_of(attempt.results).problem.sample


def _appended(old: Attempt, fit: Filtered, data: NewData) -> Attempt:
    with collecting() as messages:
        try:
            if is_blank(data.endog):
                return old
            fit = with_new_data(fit, data, continuing=True)
        except NothingNew:
            if not messages:
                return old
        except ValueError as error:
            return old._replace(reason=f"The new data could not be appended. {error}")
    return _with_fit(old, fit, messages)


def _with_fit(old: Attempt, fit: Filtered, messages: list[str]) -> Attempt:
    assert old.results is not None
    said = " ".join(filter(None, [old.warnings, *messages]))
    return Attempt(refiltered(old.results, fit), "", said, ", ".join(fit.suspects.named))


def _dating(fit: Filtered, of_new_data: Hashable | None) -> Hashable | None:
    """What series share whose new data join them alike; None for one that may be like no other."""
    sample = fit.problem.sample
    labels = label_values(sample.full_index)
    if of_new_data is None or labels is None or fit.problem.reader.formula is not None:
        return None
    recent = labels[np.append(sample.rows[-_RECENT_RETURNS:], -1)]
    kind_of_labels = None if sample.given_index is None else sample.given_index.dtype
    from_prices = sample.last_close is not None
    return of_new_data, recent.tobytes(), kind_of_labels, sample.halt_rule, from_prices


def _can_lead(old: Attempt, new: Attempt, update: PanelUpdate, name: Any) -> bool:
    """Whether a series took its new data as they stand, with no halt and no warning."""
    before = _sample_of(old)
    after = _sample_of(new)
    count = after.y.size - before.y.size
    if new.reason or new.warnings != old.warnings or count == 0:
        return False
    has_empty_rows = after.length != before.rows[-1] + 1 + count
    plain = update.last_periods(name, count, before)
    if has_empty_rows or plain is None or (after.all_spans[-count:] != 1).any():
        return False
    return np.array_equal(plain.y, after.y[-count:])


class _Lead:
    """The new labels that one series got, to be given to those that are dated like it."""

    def __init__(self, before: Sample, after: Sample) -> None:
        self._count = after.y.size - before.y.size
        self._labels = None if after.given_index is None else after.given_index[-self._count :]
        self._indexes: dict[Hashable, pd.Index] = {}

    def followed(
        self, old: Attempt, fit: Filtered, update: PanelUpdate, name: Any
    ) -> Attempt | None:
        """The series after its new data; None if there is anything to say of their values."""
        before = fit.problem.sample
        later = update.last_periods(name, self._count, before)
        if later is None or gross_returns(later.y):
            return None
        sample = replace(before, given_index=None).followed_by(later)
        sample = replace(sample, given_index=self._index_after(before))
        with collecting() as messages:
            try:
                warn_of_codes(later.y, "endog", later.label)
                warn_of_other_unit(before, sample, self._count, continuing=True)
                longer = with_longer_sample(fit, fit.problem.on(sample))
            except ValueError:
                return None
        return None if messages else _with_fit(old, longer, [])

    def _index_after(self, before: Sample) -> pd.Index | None:
        """Series that had equal indexes get one and the same, which is quick to match later."""
        index = before.given_index
        values = None if index is None else label_values(index)
        if index is None or values is None or self._labels is None:
            return None
        length = before.rows[-1] + 1
        key = index.name, values[:length].tobytes()
        if key not in self._indexes:
            self._indexes[key] = index[:length].append(self._labels).rename(index.name)
        return self._indexes[key]
