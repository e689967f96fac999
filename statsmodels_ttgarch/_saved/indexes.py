"""A pandas index as arrays and builtin types, and back."""

import contextlib
from typing import Any

import numpy as np
import pandas as pd


def index_fields(index: pd.Index) -> dict[str, Any]:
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
    if isinstance(index, pd.CategoricalIndex):
        return {"kind": "categories", "values": (index.codes, index.categories, index.ordered)}
    return {"kind": "plain", "values": np.asarray(index), "object": index.dtype == object}


def restored_index(fields: dict[str, Any]) -> pd.Index:
    values = fields["values"]
    match fields["kind"]:
        case "range":
            return pd.RangeIndex(*values)
        case "multi":
            return pd.MultiIndex.from_arrays(values)
        case "categories":
            return pd.CategoricalIndex(pd.Categorical.from_codes(*values))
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
