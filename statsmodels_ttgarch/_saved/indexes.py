"""A pandas index as arrays and builtin types, and back."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd


def index_fields(index: pd.Index) -> dict[str, Any]:
    """Its values, dtype and frequency."""
    if isinstance(index, pd.RangeIndex):
        return {"kind": "range", "values": (index.start, index.stop, index.step)}
    if isinstance(index, pd.MultiIndex):
        return {"kind": "levels", "values": (list(index.levels), list(index.codes))}
    if isinstance(index, pd.CategoricalIndex):
        return {"kind": "categories", "values": (index.codes, index.categories, index.ordered)}
    if isinstance(index, pd.IntervalIndex):
        return {"kind": "intervals", "values": (index.left, index.right, index.closed)}
    if isinstance(index, pd.PeriodIndex):
        return {
            "kind": "periods",
            "values": index.to_timestamp().to_numpy(),
            "offset": _offset(index),
        }
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        # A named zone is kept as its name; a fixed offset is a datetime object already.
        tz = getattr(index, "tz", None)
        zone = getattr(tz, "key", None) or getattr(tz, "zone", None) or tz
        naive = index if tz is None else index.tz_convert(None)
        return {"kind": "dates", "values": naive.to_numpy(), "zone": zone, "offset": _offset(index)}
    if isinstance(index.dtype, np.dtype):
        return {"kind": "plain", "values": index.to_numpy(), "object": index.dtype == object}
    name = f"string[{index.dtype.storage}]" if index.dtype.name == "string" else index.dtype.name
    return {"kind": "extension", "values": index.to_numpy(object, na_value=None), "dtype": name}


def _offset(index: Any) -> tuple[str, int, dict[str, Any]] | None:
    """By class and arguments, since aliases change between versions and leave out holidays."""
    if (freq := index.freq) is None:
        return None
    arguments = {key: item for key, item in freq.kwds.items() if key != "calendar"}
    if (calendar := freq.kwds.get("calendar")) is not None:
        arguments["holidays"] = calendar.holidays.astype(str).tolist()
    return type(freq).__name__, freq.n, arguments | {"normalize": freq.normalize}


def restored_index(fields: dict[str, Any]) -> pd.Index:
    """The inverse of `index_fields`, which also reads format 1."""
    values = fields["values"]
    freq = fields.get("freq")
    if offset := fields.get("offset"):
        freq = getattr(pd.offsets, offset[0], pd.DateOffset)(offset[1], **offset[2])
    match fields["kind"]:
        case "range":
            return pd.RangeIndex(*values)
        case "levels":
            return pd.MultiIndex(*values)
        case "multi":
            return pd.MultiIndex.from_arrays(values)
        case "categories":
            return pd.CategoricalIndex(pd.Categorical.from_codes(*values))
        case "intervals":
            return pd.IntervalIndex.from_arrays(*values)
        case "periods":
            return pd.DatetimeIndex(values).to_period(freq)
        case "dates":
            dates = pd.Index(values)
            if fields["zone"] is not None:
                dates = dates.tz_localize("UTC").tz_convert(fields["zone"])
            # An alias of format 1 that lost its holidays, or was renamed, is not worth an error.
            with contextlib.suppress(ValueError):
                dates = type(dates)(dates, freq=freq)
            return dates
        case "extension":
            with contextlib.suppress(ImportError, TypeError):  # this pandas lacks the dtype
                return pd.Index(values, dtype=fields["dtype"])
    return pd.Index(values, dtype=object if fields.get("object") else None, tupleize_cols=False)
