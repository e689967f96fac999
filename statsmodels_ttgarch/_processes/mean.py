"""Models of the conditional mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._compiler.symbolic import Value, log
from .._input.options import choose, flag, number_between
from .._limits import MAX_ORDER, read_lags, within_limit
from .._typing import Array

_FORMS = {"log": 0.0, "vol": 1.0, "var": 2.0}
_WIDEST_DIRECT_SUM = 250  # wider windows come from a running total, which rounds a little more


@dataclass(frozen=True)
class Mean:
    """Intercept, averages of past returns, regressors, past residuals and a risk premium.

    The parameters come in that order. A window (a, b) averages lags a + 1 to b.
    `premium` is the power of the volatility in the mean, with 0 for the log of the variance.
    """

    constant: bool = True
    windows: tuple[tuple[int, int], ...] = ()
    ma: int = 0
    premium: float | None = None
    averaged: bool = False

    @property
    def max_lag(self) -> int:
        """Observations used up by the lags."""
        return max(last for _, last in self.windows) if self.windows else 0

    @property
    def k_premium(self) -> int:
        """The number of parameters of the risk premium."""
        return 0 if self.premium is None else 1

    def describe(self, k_exog: int = 0) -> str:
        """A short name for summaries."""
        lags = [last for _, last in self.windows]
        order = str(len(lags)) if lags == list(range(1, len(lags) + 1)) else str(lags)
        if self.ma:
            name = f"ARMA({order}, {self.ma})"
        elif lags:
            name = f"HAR({', '.join(map(str, lags))})" if self.averaged else f"AR({order})"
        else:
            name = "Regression" if k_exog else "Constant" if self.constant else "Zero"
        if k_exog and (lags or self.ma):
            name += "-X"
        return name if self.premium is None else f"{name} in-mean"

    def names(self, series: str, exog: Sequence[str], intercept: str | None, ma: str) -> list[str]:
        """Parameter names, as arch writes them."""
        if len(series) > 10:
            series = f"{series[:4]}...{series[-3:]}"
        plain = not (self.windows or exog or self.premium is not None)
        lags = [f"{a}:{b}" if self.averaged else str(b) for a, b in self.windows]
        names = [intercept or ("mu" if plain else "Const")] if self.constant else []
        names += [f"{series}[{lag}]" for lag in lags]
        names += exog
        names += [f"{ma}[{j + 1}]" for j in range(self.ma)]
        if self.premium is not None:
            names.append("kappa")
        return names

    def lag_columns(self, y: Array) -> Array:
        """The lag regressors, as (windows, observations after the first `max_lag`)."""
        first = self.max_lag
        columns = np.zeros((len(self.windows), y.size - first))
        for column, (a, b) in zip(columns, self.windows):
            if b - a > _WIDEST_DIRECT_SUM:
                totals = np.cumsum(np.r_[0.0, y])
                sums = totals[first - a : y.size - a] - totals[first - b : y.size - b]
                column += sums / (b - a)
                continue
            for lag in range(a + 1, b + 1):
                column += y[first - lag : y.size - lag] / (b - a)
        return columns

    def ar_coefficients(self, params: Array) -> Array:
        """The weight on each single lag."""
        weights = np.zeros(self.max_lag)
        for value, (a, b) in zip(params[self.constant :], self.windows):
            weights[a:b] += value / (b - a)
        return weights

    def risk(self, variance: Value) -> Value:
        """What kappa multiplies."""
        return variance ** (self.premium / 2) if self.premium else log(variance)

    def expectation(
        self, params: Value, regressors: list[Value], errors: list[Value], variance: Value
    ) -> Value:
        """The conditional mean of one period."""
        terms = [1.0, *regressors, *errors] if self.constant else [*regressors, *errors]
        if self.premium is not None:
            terms.append(self.risk(variance))
        return sum((weight * term for weight, term in zip(params, terms)), 0.0)

    def rescale(self, params: Array, factor: float) -> Array:
        """The parameters for the data times `factor`."""
        scaled = params.copy()
        first_exog = self.constant + len(self.windows)
        scaled[: self.constant] *= factor
        scaled[first_exog : params.size - self.ma - self.k_premium] *= factor
        if self.premium is not None:
            scaled[-1] *= factor ** (1 - self.premium)
            if self.premium == 0 and self.constant:
                scaled[0] -= scaled[-1] * 2 * np.log(factor)
        return scaled


class AR(Mean):
    """Autoregressive mean; with `exog`, ARX.

    Parameters
    ----------
    lags : int or sequence of int
        The number of lags, or the lags to include.
    constant : bool
        Whether there is an intercept.
    """

    def __init__(self, lags: int | Sequence[int] = 1, constant: bool = True) -> None:
        super().__init__(flag("constant", constant), tuple((j - 1, j) for j in read_lags(lags)))


class HAR(Mean):
    """Heterogeneous autoregressive mean: one coefficient for each trailing average.

    Parameters
    ----------
    lags : int or sequence of int
        The lengths of the averages.
    constant : bool
        Whether there is an intercept.
    """

    def __init__(self, lags: int | Sequence[int] = (1, 5, 22), constant: bool = True) -> None:
        windows = tuple((0, j) for j in read_lags(lags))
        super().__init__(flag("constant", constant), windows, averaged=True)


class ARMA(Mean):
    """ARMA mean, estimated jointly with the variance. Residuals before the sample are zero.

    Parameters
    ----------
    p : int or sequence of int
        The number of autoregressive lags, or the lags to include.
    q : int
        The number of moving-average lags.
    constant : bool
        Whether there is an intercept.
    """

    def __init__(self, p: int | Sequence[int] = 1, q: int = 1, constant: bool = True) -> None:
        super().__init__(flag("constant", constant), AR(p).windows, within_limit("q", q, MAX_ORDER))


class InMean(Mean):
    """GARCH-in-mean: another mean plus kappa times a function of the variance.

    Parameters
    ----------
    form : {"vol", "var", "log"} or float
        The volatility, the variance, the log variance, or a power of the volatility.
    mean : str or mean model
        The rest of the mean.
    """

    def __init__(self, form: str | float = "vol", mean: str | Mean = "constant") -> None:
        if isinstance(form, str):
            power = _FORMS[choose("form", form, _FORMS)]
        else:
            power = number_between("form", form, 0)
        super().__init__(**{**vars(read_mean(mean)), "premium": power})


_LAGGED = {"ar": AR, "arx": AR, "har": HAR, "harx": HAR}
_PLAIN = {
    "constant": Mean(),
    "zero": Mean(constant=False),
    "ls": Mean(),
    "arma": ARMA(),
    "in-mean": Mean(premium=1.0),
}


def read_mean(mean: str | Mean, lags: Any = None) -> Mean:
    """A mean model from its name or itself."""
    if not isinstance(mean, Mean):
        name = choose("mean", mean, [*_PLAIN, *_LAGGED])
        if name in _LAGGED:
            return read_mean(_LAGGED[name]() if lags is None else _LAGGED[name](lags))
        mean = _PLAIN[name]
    if lags is not None:
        raise ValueError(
            "lags= goes with mean='ar' or mean='har'; other means carry their own lags."
        )
    return mean if type(mean) is Mean else Mean(**vars(mean))
