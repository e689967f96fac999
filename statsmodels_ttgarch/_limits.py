"""The largest requests that are accepted. Each is far above real use; past it, work takes hours."""

from typing import Any

from ._input.options import whole_number

MAX_ORDER = 1_000  # lags of one kind that have a parameter each
MAX_LAG = 100_000  # how far back a window or a truncated sum reaches
MAX_REGRESSORS = 2_000
MAX_COMPONENTS = 100  # moving averages in RiskMetrics2006
MAX_HORIZON = 100_000
MAX_PATHS = 100_000_000


def within_limit(name: str, value: Any, limit: int, minimum: int = 0) -> int:
    """`value` as an int from `minimum` to `limit`."""
    count = whole_number(name, value, minimum)
    if count > limit:
        raise ValueError(f"{name} is {count:,}, above the limit of {limit:,}. Use a smaller value.")
    return count


def read_horizon(horizon: Any) -> int:
    """A number of steps ahead."""
    return within_limit("horizon", horizon, MAX_HORIZON, 1)


def read_lags(lags: Any) -> list[int]:
    """Distinct lags in rising order, from a list of them or from how many there are."""
    if not hasattr(lags, "__len__") or isinstance(lags, str) or getattr(lags, "ndim", 1) == 0:
        return list(range(1, within_limit("lags", lags, MAX_ORDER) + 1))
    within_limit("The number of lags", len(lags), MAX_ORDER)
    return sorted({within_limit("each lag", lag, MAX_LAG, 1) for lag in lags})
