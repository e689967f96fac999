"""A user's own functions and classes, saved so that losing one never loses the figures."""

import contextlib
import pkgutil
import sys
from typing import Any

from .._input.messages import warn

_PYTHON = tuple(sys.version_info[:2])


def stored(item: Any) -> dict[str, Any]:
    """Its name, and its code for as long as the version of Python stays the same."""
    import cloudpickle

    code = None
    with contextlib.suppress(Exception):  # it may hold anything, such as an open file
        code = cloudpickle.dumps(item)
    name = f"{getattr(item, '__module__', '')}:{getattr(item, '__qualname__', item)}"
    return {"name": name, "python": _PYTHON, "code": code}


def _from_code(saved: dict[str, Any]) -> Any:
    import cloudpickle

    with contextlib.suppress(Exception):
        # An instance of an importable class holds no bytecode, and so suits any version.
        if saved["python"] == _PYTHON or b"cloudpickle" not in saved["code"]:
            return cloudpickle.loads(saved["code"])


def _from_name(saved: dict[str, Any]) -> Any:
    with contextlib.suppress(Exception):
        return pkgutil.resolve_name(saved["name"])


def recovered_class(saved: dict[str, Any], parent: type) -> type:
    """The user's subclass, or `parent` with a warning."""
    for source in (_from_name, _from_code):
        if isinstance(cls := source(saved), type) and issubclass(cls, parent):
            return cls
    warn(
        f"The class {saved['name']} cannot be imported, so it is loaded as {parent.__name__}.",
        UserWarning,
    )
    return parent


def recovered_function(saved: dict[str, Any]) -> Any:
    """The function as it was, else today's of that name, else one that explains its absence."""

    def missing(*args: Any, **options: Any) -> Any:
        raise RuntimeError(
            f"The function {saved['name']} was saved under Python "
            f"{'.'.join(map(str, saved['python']))} and cannot be rebuilt here. Define it again "
            "before loading."
        )

    return _from_code(saved) or _from_name(saved) or missing
