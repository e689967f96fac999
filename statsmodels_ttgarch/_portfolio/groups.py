"""The user's groups of assets, such as sectors or desks."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._input.messages import names_of
from .._input.options import WrongType
from .._typing import Array
from .asset_names import find_columns


def read_groups(groups: Any, held: pd.Index, labels: pd.DataFrame) -> dict[Hashable, Array]:
    """Each group's positions among the `held` assets. Without groups, each asset is its own.

    `labels` has the text columns of the positions table, by asset.
    """
    if groups is None:
        return {name: np.array([column]) for column, name in enumerate(held)}
    pairs = _pairs(_column(groups, labels) if isinstance(groups, str) else groups)
    columns = find_columns((asset for asset, _ in pairs), held)
    members: dict[Hashable, set[int]] = {}
    for column, (_, group) in zip(columns.tolist(), pairs):
        if column >= 0 and pd.notna(group):
            members.setdefault(group, set()).add(column)

    counts = np.bincount([i for group in members.values() for i in group], minlength=len(held))
    if (counts != 1).any():
        raise ValueError(
            "Each asset that is held must be in exactly one group, and that fails for "
            f"{names_of(held[counts != 1])}. "
            "Pass groups as {asset: group} or {group: [assets]}."
        )
    return {group: np.array(sorted(columns)) for group, columns in members.items()}


def _column(header: str, labels: pd.DataFrame) -> pd.Series:
    (found,) = find_columns([header], labels.columns)
    if found < 0:
        others = f"Its text columns are {names_of(labels.columns)}. " if labels.size else ""
        raise ValueError(
            f"The positions came with no column {header!r}. {others}You can also pass groups as "
            "{asset: group}."
        )
    return labels.iloc[:, found]


def _pairs(groups: Any) -> list[tuple[Hashable, Hashable]]:
    """(asset, group), from a mapping in either direction."""
    if not isinstance(groups, Mapping | pd.Series):
        raise WrongType("groups is {asset: group}, {group: [assets]} or a column of the positions.")
    if any(isinstance(value, list | set | pd.Index | np.ndarray) for _, value in groups.items()):
        return [
            (asset, group)
            for group, assets in groups.items()
            for asset in ([assets] if np.isscalar(assets) else assets)
        ]
    return list(groups.items())
