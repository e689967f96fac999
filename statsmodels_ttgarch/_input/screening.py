"""Is this a sample that a volatility model can be fitted to?"""

from collections.abc import Callable, Sequence

import numpy as np

from .._typing import Array
from .messages import listed, warn

SHORT_SAMPLE = 250
SHORT_WITH_A_PENALTY = 60  # only the mean, the level and the tails then rest on the data alone
_FEWEST_OBSERVATIONS = 20
_STALE_SHARE = 0.15  # liquid stocks quoted in eighths had up to 13% zeros, and fit well
_STALE_RUN = 20
# Those of the French library, CRSP and statistical offices; -0.9999 is -99.99 divided by 100.
MISSING_CODES = np.array(
    [-0.9999, -66, -77, -88, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.99, -99999,
     -999999, 999, 999.99, 9999, 99999, 999999]
)  # fmt: skip
# In basis points -99 is an ordinary day, so a code must be this many times a large value.
_CODE_DISTANCE = 5
# No market's volatility changes by this factor, from both its recent and its long-run level.
OTHER_SCALE = 30.0
# An unchanged price leaves a return this small, relative to the usual, once it has been adjusted.
ADJUSTMENT_ROUNDING = 2e-4
# A run of so many returns lies under this share of the mean size. A long one may hold a crash.
_CEILINGS_OF_A_SPLICE = {5: 1 / 8, 20: 1 / 2}
_BEFORE_A_SPLICE = 60


def require_enough(nobs: int, parameters: int) -> None:
    """Refuse a sample too small for the model."""
    needed = max(_FEWEST_OBSERVATIONS, 3 * parameters)
    if nobs < needed:
        raise ValueError(
            f"Too few observations: {max(nobs, 0)} are usable, and a model with {parameters} "
            f"parameters needs at least {needed}. Use a longer sample, ideally {SHORT_SAMPLE} "
            "or more."
        )


def require_variation(y: Array) -> None:
    """Refuse a constant series."""
    high = y.item(y.argmax())  # quicker than max()
    low = y.item(y.argmin())
    if high - low <= 1e-12 * max(abs(high), abs(low)):
        raise ValueError(
            f"endog is constant (every value is {y[0]:g}), so it has no volatility to model. "
            "Check that it is the column of returns."
        )


def require_independent(columns: Array, names: Sequence[str], role: str) -> None:
    """Refuse a column that the ones before it determine, naming those involved."""
    lengths = np.sqrt(np.einsum("ij,ij->i", columns, columns))
    scaled = columns / np.where(lengths > 0, lengths, 1.0)[:, None]
    redundant = np.flatnonzero(np.abs(np.diag(np.linalg.qr(scaled.T, mode="r"))) < 1e-7)
    if redundant.size == 0:
        return
    last = redundant[0]
    weights = np.linalg.lstsq(scaled[:last].T, scaled[last], rcond=None)[0] if last else []
    partners = [repr(name) for name, weight in zip(names, weights) if abs(weight) > 1e-6]
    cause = (
        f"is a linear combination of {', '.join(partners)}" if partners else "is zero throughout"
    )
    raise ValueError(f"The {role} are collinear: {names[last]!r} {cause}. Remove it.")


def require_nonnegative(columns: Array, names: Sequence[str], label: Callable[[int], str]) -> None:
    """Refuse variance regressors that could make the variance negative."""
    for column, name in zip(columns, names):
        if column.min() < 0:
            first = int(np.argmax(column < 0))
            raise ValueError(
                f"The variance regressor {name!r} is negative at {label(first)} "
                f"({column[first]:g}), so the variance cannot be kept positive. Use its square or "
                "absolute value, or vol='egarch', which takes regressors of either sign."
            )


def warn_of_codes(values: Array, what: str, label: Callable[[int], str]) -> None:
    """Name the values that look like codes for a missing one. They may be real, so they stay."""
    low = values[values.argmin()]  # quicker than min(), and every fit passes here
    if low > -66 and values[values.argmax()] < 999 and abs(low + 0.9999) > 1e-6:
        return
    coded = np.isclose(values[:, None], MISSING_CODES, rtol=1e-6, atol=0).any(axis=1)
    if not coded.all():
        coded &= np.abs(values) > _CODE_DISTANCE * np.quantile(np.abs(values[~coded]), 0.9)
    if not coded.any():
        return
    rows = np.flatnonzero(coded).tolist()
    codes = ", ".join(f"{code:g}" for code in np.unique(values[coded]))
    warn(
        f"{what} is {codes} at {listed([label(row) for row in rows])}, which looks "
        "like a code for a missing value. It is kept as a number; to leave it out, use "
        f"data.replace([{codes}], np.nan), or na_values= in pandas.read_csv."
    )


def warn_of_spliced_units(y: Array, label: Callable[[int], str]) -> None:
    """Warn if the returns end in a run far smaller than those before, as decimals after percent."""
    sizes = np.abs(y)
    mean = sizes.sum() / sizes.size
    for shortest, share in _CEILINGS_OF_A_SPLICE.items():
        ceiling = share * mean
        if sizes[-1] >= ceiling or sizes[-shortest:].max() >= ceiling:
            continue
        start = int(np.flatnonzero(sizes >= ceiling)[-1]) + 1
        usual = np.median(sizes[:start])
        run = sizes[start:]
        moves = run[run > ADJUSTMENT_ROUNDING * usual]
        if start < _BEFORE_A_SPLICE or moves.size < shortest:
            continue
        if np.median(moves) < usual / OTHER_SCALE:
            warn(
                f"From about {label(start)} on, the returns are {np.median(moves) / usual:.2g} "
                "times the size of those before. Were decimals joined to percent? Put all in one "
                "unit."
            )
            return


def gross_returns(y: Array) -> str:
    """What to say if these are ratios of prices, such as 1.003 or 100.3; otherwise ""."""
    if y.size < 5 or y[y.argmin()] <= 0:
        return ""
    base = 1 if np.median(y) < 10 else 100
    net = y / base - 1
    centred = abs(np.median(net)) < 0.05 and np.quantile(np.abs(net), 0.9) < 0.25
    if not (centred and jumps_about(y)):
        return ""
    return (
        f"The data look like gross returns: they vary around {base}, not zero, so the mean and "
        f"every risk figure would be off by {base}. Pass data - {base}."
    )


def jumps_about(values: Array) -> bool:
    """Whether a value is no nearer to the one before than to the middle, unlike a price."""
    step = np.abs(np.diff(values))
    spread = np.abs(values - np.median(values))
    # The ratio is about 1.4 for returns, and falls with the length of a series of prices.
    return bool(np.quantile(step, 0.75) > 0.9 * np.quantile(spread, 0.75))


def concerns(y: Array, residuals: Array, short: int = SHORT_SAMPLE) -> dict[str, str]:
    """Reasons to doubt a fit to this sample, by kind."""
    found = {}
    if _looks_like_prices(residuals):
        found["prices"] = (
            "The data look like prices, not returns: each value is close to the one before. "
            "Pass returns, such as tt.returns(prices)."
        )
    stale = _staleness(y)
    if stale:
        found["stale"] = (
            f"{stale}. With stale prices the likelihood is unbounded and estimates are "
            "unreliable: remove the periods without trading, or use a lower frequency."
        )
    if y.size < short:
        found["short"] = (
            f"The sample is short: {y.size} observations. GARCH estimates and their standard "
            f"errors are unreliable below about {short}."
        )
    return found


def _staleness(y: Array) -> str:
    """How much of the series is zero, or stuck at another value, if that is too much."""
    candidates = [0.0]
    repeats = y[1:][y[1:] == y[:-1]]
    if not repeats.size and np.count_nonzero(y) == y.size:
        return ""
    if repeats.size >= _STALE_RUN:
        values, counts = np.unique(repeats, return_counts=True)
        candidates.append(values[counts.argmax()])
    for value in candidates:
        same = y == value
        count = int(np.count_nonzero(same))
        run = _longest_run(same) if count >= _STALE_RUN else 0
        if count >= _STALE_SHARE * y.size or run >= _STALE_RUN:
            shown = f"{value:g}" if value else "zero"
            in_a_row = f", up to {run} in a row" if run > 1 else ""
            return f"{count / y.size:.0%} of the returns are exactly {shown}{in_a_row}"
    return ""


def _looks_like_prices(values: Array) -> bool:
    # Mean absolute sizes, so that one jump does not decide. The ratio is about 1.4 for returns.
    values = values[:20_000]
    spread = np.abs(values - values.sum() / values.size).sum()
    return bool(np.abs(values[1:] - values[:-1]).sum() < 0.4 * spread)


def _longest_run(marks: Array) -> int:
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False))
    return int((edges[1::2] - edges[::2]).max())
