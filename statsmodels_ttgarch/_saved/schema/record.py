"""How one class is saved."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Record:
    """The saved name of a class, and the attribute behind each of its saved fields.

    The saved names are the format, and never change. The class and the attributes are today's code,
    and may be renamed freely.

    A class whose attributes are not its state gives `take_apart`, which returns the values by
    attribute, and `rebuild`, which makes an instance of a class from them.
    """

    name: str
    cls: type
    attributes: dict[str, str]
    take_apart: Callable[[Any], dict[str, Any]] | None = None
    rebuild: Callable[[Any, dict[str, Any]], Any] | None = None


def record(name: str, cls: type, fields: str = "", /, **attributes: str) -> Record:
    """A record of the `fields` whose attribute has their own name, and of ``field="attribute"``."""
    return Record(name, cls, {field: field for field in fields.split()} | attributes)
