"""Formulas to regressors, in a form that can be saved and applied to new data."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import patsy

from .._values import assembled
from .dates import as_dates, time_order
from .messages import warn
from .numbers import split_columns, to_floats

_KEEP_MISSING = patsy.NAAction(NA_types=[])


@dataclass
class Formula:
    """A mean formula and an optional variance formula, with the columns that they use.

    patsy's own designs cannot be pickled, so they are rebuilt when needed from the frame that
    the model was `fitted_on`, which fixes category levels and the likes of ``center(x)``.
    """

    text: str
    variance: str | None
    frame: pd.DataFrame
    fitted_on: pd.DataFrame
    environment = patsy.EvalEnvironment([{"np": np, "pd": pd}])  # no field: it is not saved

    @classmethod
    def read(cls, text: str, variance: str | None, data: Any, environment: Any) -> "Formula":
        """Keep the columns of `data` that the formulas mention, in time order."""
        if not isinstance(text, str) or text.count("~") != 1 or not text.split("~")[0].strip():
            raise ValueError(f"A formula has the form 'returns ~ regressors', not {text!r}.")
        frame = _used_columns(data, f"{text} {variance or ''}")
        return assembled(
            cls, vars(cls(text, variance, frame, frame)) | {"environment": environment}
        )

    def on(self, data: Any, continuing: bool) -> "Formula":
        """The same formulas on new data, which with `continuing` follow the present rows."""
        frame = _used_columns(data, f"{self.text} {self.variance or ''}")
        frame = pd.concat([self.frame, frame]) if continuing else frame
        return assembled(Formula, vars(self) | {"frame": frame})

    def evaluate(self, first: int = 0) -> tuple[Any, Any, Any]:
        """endog, exog and exog_vol from row `first` on. Shifts still reach the earlier rows."""
        left, right = self.text.split("~")
        endog, exog = self._response(left.strip(), self.frame), self._design(right, self.frame)
        exog_vol = None
        if self.variance is not None:
            design = self._design(self.variance.split("~")[-1], self.frame)
            exog_vol = design.drop(columns="Intercept", errors="ignore").iloc[first:]
        return endog.iloc[first:], exog.iloc[first:], exog_vol

    def _response(self, left: str, frame: pd.DataFrame) -> Any:
        name = re.sub(r"""^Q\((['"])(.*)\1\)$""", r"\2", left)
        if name in frame.columns:
            return frame[name]
        return self._design(f"0 + {left}", frame)

    def _design(self, terms: str, frame: pd.DataFrame) -> pd.DataFrame:
        try:
            training = self.fitted_on.reset_index(drop=True)
            info = patsy.incr_dbuilder(terms, lambda: iter([training]), self.environment)
            if not info.column_names:
                return pd.DataFrame(index=frame.index)
            # Only categories need patsy to drop their missing values; NaN in numbers stays.
            categorical = any(f.type == "categorical" for f in info.factor_infos.values())
            (matrix,) = patsy.build_design_matrices(
                [info],
                frame.reset_index(drop=True),
                NA_action="drop" if categorical else _KEEP_MISSING,
                return_type="dataframe",
            )
        except patsy.PatsyError as error:
            raise ValueError(f"The formula cannot be evaluated on these data: {error}") from None
        return matrix.reindex(range(len(frame))).set_axis(frame.index)


def _used_columns(data: Any, text: str) -> pd.DataFrame:
    source = split_columns(data, "data")
    index = pd.RangeIndex(len(source.columns[0])) if source.index is None else source.index
    columns = {}
    for name, column in zip(source.names, source.columns):
        if name is not None and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text):
            columns[name] = _for_patsy(pd.Series(column).reset_index(drop=True), name, index)
        elif name is not None and name.lower() in ("date", "datetime", "time", "timestamp"):
            _warn_if_backwards(name, column, index)
    frame = pd.DataFrame(columns, index=range(len(index))).set_axis(index)
    dates = as_dates(index)
    if dates is None or dates.is_monotonic_increasing:
        return frame
    order = time_order(index, frame.notna().any(axis=1).to_numpy())
    return frame if order is None else frame.iloc[order]


def _warn_if_backwards(name: str, column: Any, index: pd.Index) -> None:
    dates = as_dates(pd.Index(column)) if as_dates(index) is None else None
    if dates is not None and dates[0] > dates[-1]:
        warn(
            f"The column {name!r} runs newest first, but only dates in the index are put in "
            f"order. Pass data.set_index({name!r})."
        )


def _for_patsy(column: pd.Series, name: str, index: pd.Index) -> pd.Series:
    """Numbers as floats, since patsy takes nullable dtypes and numeric text for categories."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        return column
    looks_numeric = column.astype(str).str.fullmatch(r"\s*[-+]?[\d.,]+%?\s*").mean() > 0.5
    if column.dtype.kind in "fiub" or looks_numeric:
        return pd.Series(to_floats(column, f"The column {name!r}", index))
    return column.astype(object).where(column.notna(), None)
