"""Values as builtin types, so that a saved file depends on no version of NumPy or pandas."""

import contextlib
import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from .._criteria.trimming import Trimming


def encode(value: Any) -> Any:
    """Builtin types only; anything else becomes a dict with a "$" tag."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(encode, value))
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"$": "objects", "items": encode(value.tolist())}
        return {
            "$": "array",
            "dtype": value.dtype.str,
            "shape": value.shape,
            "bytes": value.tobytes(),
        }
    if isinstance(value, pd.Index):
        return {"$": "index", "names": list(value.names), **encode(_index_fields(value))}
    if isinstance(value, pd.DataFrame):
        columns = {name: _column_fields(column) for name, column in value.items()}
        return {"$": "frame", "index": encode(value.index), "columns": encode(columns)}
    if isinstance(value, Trimming):
        return {"$": "trimming", "fields": encode(dataclasses.asdict(value))}
    if callable(value):
        import cloudpickle

        return {"$": "function", "bytes": cloudpickle.dumps(value)}
    return value


def _column_fields(column: pd.Series) -> tuple[Any, ...]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy(), column.cat.categories, column.cat.ordered
    return (pd.Index(column, dtype=column.dtype),)


def _index_fields(index: pd.Index) -> dict[str, Any]:
    if isinstance(index, pd.RangeIndex):
        return {"kind": "range", "values": (index.start, index.stop, index.step)}
    if isinstance(index, pd.MultiIndex):
        return {
            "kind": "multi",
            "values": [index.get_level_values(i) for i in range(index.nlevels)],
        }
    if isinstance(index, pd.DatetimeIndex):
        # A named zone is kept as its name; a fixed offset is a datetime object already.
        zone = getattr(index.tz, "key", None) or getattr(index.tz, "zone", None) or index.tz
        naive = index if index.tz is None else index.tz_convert(None)
        return {"kind": "dates", "values": naive.to_numpy(), "zone": zone, "freq": index.freqstr}
    if isinstance(index, pd.PeriodIndex):
        return {"kind": "periods", "values": index.to_timestamp().to_numpy(), "freq": index.freqstr}
    return {"kind": "plain", "values": np.asarray(index), "object": index.dtype == object}


def decode(value: Any) -> Any:
    """The inverse of `encode`."""
    if isinstance(value, list | tuple):
        return type(value)(map(decode, value))
    if not isinstance(value, dict):
        return value
    fields = {key: decode(item) for key, item in value.items()}
    match fields.get("$"):
        case "array":
            return np.frombuffer(fields["bytes"], fields["dtype"]).reshape(fields["shape"]).copy()
        case "objects":
            return np.fromiter(fields["items"], dtype=object, count=len(fields["items"]))
        case "index":
            return _restore_index(fields).set_names(fields["names"])
        case "frame":
            columns = {
                name: pd.Categorical.from_codes(*parts) if len(parts) > 1 else pd.Series(parts[0])
                for name, parts in fields["columns"].items()
            }
            return pd.DataFrame(columns, index=range(len(fields["index"]))).set_axis(
                fields["index"]
            )
        case "trimming":
            return Trimming(**fields["fields"])
        case "function":
            import cloudpickle

            return cloudpickle.loads(fields["bytes"])
    return fields


def _restore_index(fields: dict[str, Any]) -> pd.Index:
    values = fields["values"]
    match fields["kind"]:
        case "range":
            return pd.RangeIndex(*values)
        case "multi":
            return pd.MultiIndex.from_arrays(values)
        case "periods":
            return pd.DatetimeIndex(values).to_period(fields["freq"])
        case "dates":
            dates = pd.DatetimeIndex(values)
            if fields["zone"] is not None:
                dates = dates.tz_localize("UTC").tz_convert(fields["zone"])
            # A custom calendar, or an alias that this pandas has renamed, is not worth an error.
            with contextlib.suppress(ValueError):
                dates = pd.DatetimeIndex(dates, freq=fields["freq"])
            return dates
    return pd.Index(values, dtype=object if fields["object"] else None)
