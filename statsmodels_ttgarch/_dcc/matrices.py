"""Conditional matrices as tables."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from .._correlation.assets import Assets
from .._correlation.joint import JointModel
from .._input.dates import position_of
from .._limits import require_memory
from .._risk.horizon import Horizon
from .._typing import Array
from .first_step import FirstStep


def conditional(
    joint: JointModel, first: FirstStep, date: Any, chosen: Any, covariance: bool
) -> pd.DataFrame:
    """One period's matrix, or every period's stacked."""
    names_an_asset = isinstance(date, str) and date in joint.assets.names
    if names_an_asset or isinstance(date, list | pd.Index | np.ndarray):
        raise ValueError("The first argument is one date. To choose assets, write assets=[...].")
    columns = first.columns(chosen)
    assets = joint.assets.only(columns)
    scales = np.where(assets.live, _deviations(assets) if covariance else 1.0, np.nan)
    if date is not None:
        period = _period(date, first.index, assets.index)
        live = assets.live[period]
        matrix = joint.correlation(period, columns) * np.outer(scales[period], scales[period])
        matrix = joint.fit.where_linked(matrix, columns)
        return pd.DataFrame(matrix[np.ix_(live, live)], assets.names[live], assets.names[live])
    count, size = scales.shape
    require_memory(
        8.0 * count * size * (size + 2),
        f"Keeping {count:,} matrices of {size:,} assets",
        "Pass date= or assets=.",
    )
    history = np.empty((count, size, size))
    for periods, block in joint.blocks(columns):
        history[periods] = joint.fit.where_linked(block, columns)
    for matrix, scale in zip(history, scales):
        matrix *= np.outer(scale, scale)
    index = pd.MultiIndex.from_product([assets.index.to_flat_index(), assets.names.to_flat_index()])
    return pd.DataFrame(history.reshape(-1, size), index, assets.names, copy=False)


def _deviations(assets: Assets) -> Array:
    """A closed asset has the volatility of its next return, which its past already fixes."""
    with_following = pd.DataFrame(np.vstack([assets.volatility, _following(assets)]))
    return with_following.bfill().to_numpy()[:-1]


def _following(assets: Assets) -> list[float]:
    """Each asset's volatility after its last return.

    That of the last return stands in if the next would need regressors, or will not be shown.
    """
    volatilities = []
    for column, fit in enumerate(assets.fits):
        ends_the_panel = assets.rows[column][-1] == len(assets.index) - 1
        if ends_the_panel or fit.process.k_exog or fit.process.k_exog_vol:
            volatilities.append(fit.volatility[-1])
        else:
            series = assets.forecast(column, len(assets.index), Horizon.read(1))
            volatilities.append(series.deviation(series.first_variance).item())
    return volatilities


def _period(date: Any, given: pd.Index, index: pd.Index) -> int:
    """A position counts the rows as given, those without any return included."""
    is_label = not isinstance(date, numbers.Integral | str) and date in given
    row = given.get_loc(date) if is_label else position_of(date, given, "date")
    period = int(given.get_indexer(index).searchsorted(row))
    if period == len(index):
        raise ValueError(f"date={date!r} is after the last return. Use forecast().")
    return period
