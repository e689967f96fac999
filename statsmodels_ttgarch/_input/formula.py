"""Formulas to regressors, in a form that can be saved and applied to new data."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._typing import Array
from .dates import as_dates, match_rows, time_order
from .numbers import holds_numbers, split_columns, to_floats
from .snapshot import snapshot

_COLUMN_LIKE = (np.ndarray, list, pd.Series, pd.Index, pd.Categorical)


@dataclass(frozen=True, eq=False)
class Formula:
    """A mean formula and an optional variance formula, with all that they read.

    patsy's own designs cannot be pickled, so they are rebuilt when needed from the frame that
    the model was `fitted_on`, which fixes category levels and the likes of ``center(x)``.

    `outside` has copies of the variables that are not in the data. Those with a value for each
    row are also columns of the frames, so that they stay with their rows. `checksum` is the sum
    of each term over the fitted rows.
    """

    text: str
    variance: str | None
    frame: pd.DataFrame
    fitted_on: pd.DataFrame
    outside: dict[str, Any] = field(default_factory=dict)
    checksum: Array | None = None

    @classmethod
    def read(cls, text: str, variance: str | None, data: Any, scope: Any) -> "Formula":
        """Keep what the formulas mention, of `data` and of the caller's `scope`, in time order."""
        if not isinstance(text, str) or not _parsed(text).lhs_termlist:
            raise ValueError(f"A formula has the form 'returns ~ regressors', not {text!r}.")
        frame = _used_columns(data, f"{text} {variance or ''}")
        names = {*_variables(text), *_variables(variance or "1")} - set(frame)
        outside = {name: snapshot(scope[name]) for name in sorted(names) if name in scope}
        for name, value in outside.items():
            column = _as_column(name, value, frame.index, data)
            if column is not None:
                frame[name] = column
        order = _time_order(frame)
        if order is not None:
            frame = frame.iloc[order]
            for name in outside.keys() - set(frame):
                outside[name] = _reordered(name, outside[name], order)
        formula = cls(text, variance, frame, frame, outside)
        return replace(formula, checksum=formula._sums()) if outside else formula

    def on(self, data: Any, continuing: bool) -> "Formula":
        """The same formulas on new data, which with `continuing` follow the present rows."""
        frame = _used_columns(data, f"{self.text} {self.variance or ''}")
        for name, value in self.outside.items():
            if name in frame:
                continue
            if (
                isinstance(value, pd.Series)
                and name in self.frame
                and as_dates(value.index) is not None
            ):
                frame[name] = _as_column(name, value, frame.index, None, must=True)
            elif name in self.frame or _has_rows(value, len(self.fitted_on)):
                raise ValueError(
                    f"The formula took {name!r} from outside the data, and it has no values for "
                    f"the new rows. Add a column {name!r} to the new data."
                )
        if self.checksum is not None and not np.allclose(
            self._sums(), self.checksum, rtol=1e-9, atol=0
        ):
            raise ValueError(
                "The formula no longer gives what it did on the fitted data: something that it "
                "reads through a module or a class has changed. Restore it, or fit again."
            )
        order = _time_order(frame)
        if order is not None:
            frame = frame.iloc[order]
        return replace(self, frame=pd.concat([self.frame, frame]) if continuing else frame)

    def evaluate(self, first: int = 0) -> tuple[Any, Any, Any]:
        """endog, exog and exog_vol from row `first` on. Shifts still reach the earlier rows."""
        parsed = _parsed(self.text)
        left = re.sub(r"""^Q\((['"])(.*)\1\)$""", r"\2", parsed.lhs_termlist[0].name())
        plain = left in self.frame and len(parsed.lhs_termlist) == 1
        endog = self.frame[left] if plain else self._design(parsed.lhs_termlist, self.frame)
        exog = self._design(parsed.rhs_termlist, self.frame)
        exog_vol = None
        if self.variance is not None:
            design = self._design(_parsed(self.variance).rhs_termlist, self.frame)
            exog_vol = design.drop(columns="Intercept", errors="ignore").iloc[first:]
        return endog.iloc[first:], exog.iloc[first:], exog_vol

    def terms(self, role: str) -> dict[str, list[str]]:
        """The columns of each term, in the mean ("exog") or the variance ("exog_vol")."""
        text = self.text if role == "exog" else self.variance or "0"
        info = self._info(_parsed(text).rhs_termlist)
        return {term: info.column_names[at] for term, at in info.term_name_slices.items()}

    def _sums(self) -> Array:
        blocks = replace(self, frame=self.fitted_on).evaluate()
        return np.hstack([block.abs().sum() for block in blocks if isinstance(block, pd.DataFrame)])

    def _columns(self, frame: pd.DataFrame) -> dict[str, Any]:
        """Each column as the kind of object that the formula was written for."""
        columns = dict(frame.items())
        for name in columns.keys() & self.outside.keys():
            if isinstance(self.outside[name], np.ndarray | list):
                columns[name] = columns[name].to_numpy()
            elif isinstance(self.outside[name], pd.Index):
                columns[name] = pd.Index(columns[name])
        return columns

    def _info(self, terms: list[patsy.Term]) -> patsy.DesignInfo:
        scope = patsy.EvalEnvironment([self.outside, {"np": np, "pd": pd}])
        columns = self._columns(self.fitted_on)
        return patsy.design_matrix_builders([terms], lambda: iter([columns]), scope)[0]

    def _design(self, terms: list[patsy.Term], frame: pd.DataFrame) -> pd.DataFrame:
        missing = _MarkMissing()
        try:
            info = self._info(terms)
            if not info.factor_infos:
                return pd.DataFrame(1.0, frame.index, info.column_names)
            (matrix,) = patsy.build_design_matrices([info], self._columns(frame), missing)
        except patsy.PatsyError as error:
            raise ValueError(f"The formula cannot be evaluated on these data: {error}") from None
        if missing.rows.size != len(frame):
            raise ValueError(
                f"The formula's terms have {missing.rows.size} rows, but the data have "
                f"{len(frame)}. Give each variable one value for each row."
            )
        values = np.full((len(frame), matrix.shape[1]), np.nan)
        values[~missing.rows] = matrix
        return pd.DataFrame(values, frame.index, info.column_names)


class _MarkMissing(patsy.NAAction):
    """Drops incomplete rows as patsy does, and remembers which."""

    def handle_NA(self, values: Any, is_NAs: Any, origins: Any) -> Any:
        self.rows: Array = np.any(is_NAs, axis=0)
        return super().handle_NA(values, is_NAs, origins)


def _parsed(text: str) -> patsy.ModelDesc:
    try:
        return patsy.ModelDesc.from_formula(text)
    except patsy.PatsyError as error:
        raise ValueError(f"A formula has the form 'returns ~ regressors'. {error}") from None


def _variables(text: str) -> Iterator[str]:
    parsed = _parsed(text)
    for term in parsed.lhs_termlist + parsed.rhs_termlist:
        for factor in term.factors:
            yield from (n.id for n in ast.walk(ast.parse(factor.code)) if isinstance(n, ast.Name))


def _has_rows(value: Any, count: int) -> bool:
    return isinstance(value, (*_COLUMN_LIKE, pd.DataFrame)) and np.shape(value)[:1] == (count,)


def _as_column(name: str, value: Any, index: pd.Index, data: Any, must: bool = False) -> Any:
    """An outside variable's value in each row, or None if it is not that kind of variable."""
    if isinstance(value, pd.Series) and not value.index.equals(getattr(data, "index", index)):
        dated = as_dates(value.index) is not None and as_dates(index) is not None
        if must or dated or len(value) == len(index):
            rows = match_rows(value.index, index, f"the formula's {name!r}")
            value = value.reset_index(drop=True).reindex(rows)
    if not _has_rows(value, len(index)) or np.ndim(value) != 1:
        return None
    return _for_patsy(pd.Series(value).reset_index(drop=True), name, index).array


def _reordered(name: str, value: Any, order: Array) -> Any:
    if _has_rows(value, order.size):
        return value.iloc[order] if isinstance(value, pd.DataFrame) else np.asarray(value)[order]
    held = value.values() if isinstance(value, dict) else getattr(value, "__dict__", {}).values()
    if any(_has_rows(item, order.size) for item in held):
        raise ValueError(
            f"The data are not in time order, and the formula reads {name!r}, which cannot be "
            "sorted with them. Make its values a column of the data."
        )
    return value


def _time_order(frame: pd.DataFrame) -> Array | None:
    dates = as_dates(frame.index)
    if dates is None or dates.is_monotonic_increasing:
        return None
    used = frame.notna().any(axis=1).to_numpy() | frame.columns.empty
    return time_order(frame.index, used, frame.to_numpy())


def _used_columns(data: Any, text: str) -> pd.DataFrame:
    source = split_columns(data, "data")
    index = pd.RangeIndex(len(source.columns[0])) if source.index is None else source.index

    def mentioned(name: str | None) -> bool:
        return name is not None and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))

    columns = {
        name: _for_patsy(pd.Series(column).reset_index(drop=True), str(name), index)
        for name, column in (*zip(source.names, source.columns), *source.set_aside)
        if mentioned(name)
    }
    return pd.DataFrame(columns, index=range(len(index))).set_axis(index.copy())


def _for_patsy(column: pd.Series, name: str, index: pd.Index) -> pd.Series:
    """Numbers as floats, since patsy takes nullable dtypes and numeric text for categories."""
    if isinstance(column.dtype, pd.CategoricalDtype | pd.DatetimeTZDtype):
        return column
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        return column
    if column.dtype.kind == "b" and not column.hasnans:
        return column.astype(bool)
    if holds_numbers(column):
        return pd.Series(to_floats(column, f"The column {name!r}", index))
    return column.astype(object).where(column.notna(), None)
