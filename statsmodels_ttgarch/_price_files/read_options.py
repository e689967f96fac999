"""The arguments that settle what a file leaves open."""

import codecs
from dataclasses import dataclass, fields
from typing import Any

from .._input.options import WrongType, choose, flag, refuse_unknown, whole_number


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_prices`, checked. None leaves the choice to the reader."""

    column: Any = None
    date_column: Any = None
    asset_column: Any = None
    dayfirst: bool | None = None
    date_format: str | None = None
    decimal: str | None = None
    na_values: Any = None
    splits: Any = None
    sep: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    skiprows: int = 0

    @classmethod
    def of(cls, owner: str, keywords: dict[str, Any]) -> "ReadOptions":
        """From the keywords that the function `owner` was given."""
        refuse_unknown(owner, keywords, [field.name for field in fields(cls)])
        return cls(**keywords)

    def __post_init__(self) -> None:
        whole_number("skiprows", self.skiprows)
        if self.dayfirst is not None:
            flag("dayfirst", self.dayfirst)
        if self.decimal is not None:
            choose("decimal", self.decimal, (".", ","))
        if self.sep is not None and not (isinstance(self.sep, str) and len(self.sep) == 1):
            raise WrongType(f"sep must be one character, such as ';' or ' ', not {self.sep!r}.")
        if self.date_format is not None and "%" not in str(self.date_format):
            raise ValueError(f"date_format must be like '%d/%m/%Y', not {self.date_format!r}.")
        if self.date_format is not None and self.dayfirst is not None:
            raise ValueError("date_format already says whether the day is first. Drop dayfirst.")
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
            except (LookupError, TypeError):
                raise ValueError(
                    f"Unknown encoding={self.encoding!r}. Usual ones are 'utf-8', 'cp1252', 'gbk' "
                    "and 'cp932'."
                ) from None

    @property
    def missing_marks(self) -> list[Any]:
        """The user's own marks for a missing price."""
        if self.na_values is None:
            return []
        several = isinstance(self.na_values, list | tuple | set)
        return list(self.na_values) if several else [self.na_values]

    def refuse_unused(self, kind: str, *names: str) -> None:
        """Refuse options that mean nothing for this kind of source."""
        for name in names:
            if getattr(self, name) != getattr(ReadOptions, name):
                raise ValueError(f"{name}= does not apply to {kind}. Leave it out.")
