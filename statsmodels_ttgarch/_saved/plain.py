"""Values as builtin types, so that a saved file depends on no version of NumPy or pandas."""

import dataclasses
import importlib
import pickle
import types
from typing import Any

import numpy as np
import pandas as pd

from .._criteria.trimming import Trimming
from .._values import Versioned, assembled, lasting
from . import user_code
from .indexes import index_fields, restored_index
from .schema import BY_CLASS, BY_NAME, Record, record_of

_BUILTIN = (type(None), bool, int, float, str, bytes)


def encode(value: Any, done: dict[int, tuple[Any, Any]] | None = None) -> Any:
    """Builtin types, with a "$" tag on each dict that stands for something else.

    What is neither ours nor NumPy's nor pandas' is left to pickle. `done` keeps shared objects
    shared, and alive while their ids are in use.
    """
    if type(value) in _BUILTIN:
        return value
    done = {} if done is None else done
    if id(value) not in done:
        if type(value) in (list, tuple):
            plain: Any = type(value)(encode(item, done) for item in value)
        elif (fields := _fields(value)) is not None:
            plain = {key: encode(item, done) for key, item in fields.items()}
        else:
            plain = value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
        done[id(value)] = value, plain
    return done[id(value)][1]


def _fields(value: Any) -> dict[Any, Any] | None:
    if type(value) is dict:
        return {"$": "dict", "items": list(value.items())} if "$" in value else value
    if type(value) in BY_CLASS or isinstance(value, Versioned):
        return _instance_fields(value)
    if isinstance(value, type) and (record := record_of(value)) is not None:
        own = None if value is record.cls else user_code.stored(value)
        return {"$": "class", "key": record.name, "own": own}
    if type(value) is np.ndarray and value.dtype == object:
        return {"$": "objects", "items": value.ravel().tolist(), "shape": value.shape}
    if type(value) is np.ndarray and value.dtype.names is None:
        layout = {"dtype": value.dtype.str, "shape": value.shape}
        return {"$": "array", **layout, "bytes": value.tobytes()}
    if isinstance(value, pd.Index):
        return {"$": "index", "names": list(value.names), **index_fields(value)}
    if isinstance(value, pd.Series):
        return {"$": "series", "values": _column(value), "index": value.index, "name": value.name}
    if isinstance(value, pd.DataFrame):
        values = [_column(column) for _, column in value.items()]
        return {"$": "table", "values": values, "index": value.index, "columns": value.columns}
    if isinstance(value, np.random.Generator):
        return {"$": "generator", "state": value.bit_generator.state}
    if isinstance(value, np.random.RandomState):
        return {"$": "random state", "state": value.get_state(legacy=False)}
    if isinstance(value, types.ModuleType):
        return {"$": "module", "name": value.__name__}
    return {"$": "code", **user_code.stored(value)} if callable(value) else None


def _record(cls: type) -> Record:
    record = record_of(cls)
    if record is None:
        raise TypeError(f"{cls.__name__} cannot be saved: the schema has no record for it.")
    return record


def _instance_fields(value: Any) -> dict[str, Any]:
    """The record's fields under their saved names, and as "extra" what a user has added."""
    record = _record(type(value))
    attributes = dict(_attributes(value, record))
    fields = {
        field: attributes.pop(attribute)
        for field, attribute in record.attributes.items()
        if attribute in attributes
    }
    return {"$": "instance", "class": type(value), "fields": fields, "extra": attributes}


def _attributes(value: Any, record: Record) -> dict[str, Any]:
    if record.take_apart is not None:
        return record.take_apart(value)
    if hasattr(value, "_asdict"):
        return value._asdict()
    if dataclasses.is_dataclass(value) and not isinstance(value, Versioned):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return lasting(value)


def _instance(cls: Any, fields: dict[str, Any], extra: dict[str, Any]) -> Any:
    record = _record(cls)
    attributes = {record.attributes[field]: item for field, item in fields.items()} | extra
    if record.rebuild is not None:
        return record.rebuild(cls, attributes)
    if issubclass(cls, tuple):
        return cls(**attributes)
    return assembled(cls, attributes)


def _column(column: pd.Series) -> Any:
    plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
    return (
        column.to_numpy()
        if plain
        else pd.Index(column.rename(None), dtype=column.dtype, tupleize_cols=False)
    )


def decode(value: Any, done: dict[int, Any] | None = None) -> Any:
    """The inverse of `encode`."""
    done = {} if done is None else done
    if type(value) in (list, tuple):
        return type(value)(decode(item, done) for item in value)
    if type(value) is dict and id(value) not in done:
        done[id(value)] = _built({key: decode(item, done) for key, item in value.items()})
    return done[id(value)] if type(value) is dict else value


def _built(fields: dict[Any, Any]) -> Any:
    match fields.get("$"):
        case "dict":
            return dict(fields["items"])
        case "instance":
            return _instance(fields["class"], fields["fields"], fields["extra"])
        case "class":
            known = BY_NAME[fields["key"]].cls
            return user_code.recovered_class(fields["own"], known) if fields["own"] else known
        case "array":
            return np.frombuffer(fields["bytes"], fields["dtype"]).reshape(fields["shape"]).copy()
        case "objects":
            items = np.fromiter(fields["items"], dtype=object, count=len(fields["items"]))
            return items.reshape(fields.get("shape", -1))
        case "index":
            return restored_index(fields).set_names(fields["names"])
        case "series":
            values = fields["values"]
            return pd.Series(values, fields["index"], values.dtype, fields["name"])
        case "table":
            rows = range(len(fields["index"]))
            columns = {i: pd.Series(v, dtype=v.dtype) for i, v in enumerate(fields["values"])}
            return (
                pd.DataFrame(columns, rows)
                .set_axis(fields["index"])
                .set_axis(fields["columns"], axis=1)
            )
        case "generator" | "random state":
            bits = getattr(np.random, fields["state"]["bit_generator"])()
            if fields["$"] == "generator":
                bits.state = fields["state"]
                return np.random.Generator(bits)
            (legacy := np.random.RandomState(bits)).set_state(fields["state"])
            return legacy
        case "module":
            return importlib.import_module(fields["name"])
        case "code":
            return user_code.recovered_function(fields)
        # The rest are format 1's.
        case "frame":
            columns = {
                name: pd.Categorical.from_codes(*parts) if len(parts) > 1 else pd.Series(parts[0])
                for name, parts in fields["columns"].items()
            }
            return pd.DataFrame(columns, range(len(fields["index"]))).set_axis(fields["index"])
        case "trimming":
            return Trimming(**fields["fields"])
        case "function":
            return pickle.loads(fields["bytes"])
    return fields
