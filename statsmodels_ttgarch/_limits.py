"""The largest requests that are accepted. Each is far above real use; past it, work takes hours."""

from typing import Any

from ._input.options import whole_number
from ._memory import available_memory

MAX_ORDER = 1_000  # lags of one kind that have a parameter each
MAX_LAG = 100_000  # how far back a window or a truncated sum reaches
MAX_REGRESSORS = 2_000
MAX_COMPONENTS = 100  # moving averages in RiskMetrics2006
MAX_HORIZON = 100_000
MAX_PATHS = 100_000_000
MAX_CANDIDATES = 10_000  # models that `select` fits
MAX_SIMULATED_STEPS = 1e11  # over all paths, assets and origins; about half an hour

_ALWAYS_FITS = 50e6  # bytes; below this, asking the system costs more than the work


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


def require_memory(size: float, request: str, remedy: str) -> None:
    """Refuse a request for more bytes than there are."""
    if size <= _ALWAYS_FITS:
        return
    available = available_memory()
    if size > available:
        raise MemoryError(
            f"{request} needs about {size / 1e9:,.2f} GB of memory, and {available / 1e9:,.2f} GB "
            f"is available. {remedy}"
        )


def require_paths(simulations: Any, steps: int, origins: int = 1, arrays: int = 4) -> None:
    """Refuse paths that would not fit in memory, where `arrays` of their size are held at once."""
    paths = within_limit("simulations", simulations, MAX_PATHS, 1)
    request = f"Simulating {paths:,} paths of {steps:,} steps"
    remedy = "Use fewer simulations or a shorter horizon."
    if origins > 1:
        request += f" from {origins:,} origins"
        remedy = "Use fewer simulations, a shorter horizon or a later start."
    require_memory(8.0 * arrays * origins * paths * steps, request, remedy)


def require_time_for_paths(simulations: int, steps: int, runs: int) -> None:
    """Refuse paths that would take hours, when they are run for many assets or periods in turn."""
    if simulations * steps * runs > MAX_SIMULATED_STEPS:
        raise ValueError(
            f"Simulating {simulations:,} paths of {steps:,} steps, {runs:,} times over, is above "
            f"the limit of {MAX_SIMULATED_STEPS:,.0f} steps. Use fewer simulations or a shorter "
            "horizon."
        )


def require_time_for_sums(steps: int, assets: int) -> None:
    """Refuse covariances that need a sum over all earlier steps at each of very many steps."""
    if (steps * assets) ** 2 > MAX_SIMULATED_STEPS:
        raise ValueError(
            f"With lags in the mean, the covariances of {assets:,} assets over {steps:,} steps "
            "would take hours. Use a shorter horizon, or mean='constant'."
        )


def require_few_candidates(count: int) -> None:
    """Refuse a search over more models than could be fitted in reasonable time."""
    if count > MAX_CANDIDATES:
        raise ValueError(
            f"These choices make {count:,} models, above the limit of {MAX_CANDIDATES:,}. Give "
            "fewer values of p, o, q, vol, dist or mean."
        )
