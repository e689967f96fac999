"""arch's mean classes and `arch_model`.

Every class also takes `estimator` and that estimator's options, by keyword.
"""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from .._input.messages import warn
from .._input.options import choose, flag, whole_number
from .._limits import MAX_LAG, MAX_ORDER, within_limit
from .._processes import mean as means
from .._processes.variance import VarianceModel
from . import distributions, naming
from .base import ARCHModel
from .distributions import Distribution

_MEANS = ("constant", "zero", "ar", "arx", "har", "harx", "ls")
_WITHOUT_REGRESSORS = ("constant", "zero", "ar", "har")
_WITH_LAGS = ("ar", "arx", "har", "harx")


def _tabled_windows(lags: Any) -> list[tuple[int, int]]:
    """The windows of a `Mean`, from two rows with the first and the last lag of each."""
    if len(lags) != 2:
        raise ValueError("A table of lags needs two rows: each window's first and last lag.")
    within_limit("The number of lags", len(lags[0]), MAX_ORDER)
    return sorted(
        (whole_number("lags", first, 1) - 1, within_limit("each lag", last, MAX_LAG, first))
        for first, last in zip(*lags)
    )


class HARX(ARCHModel):
    """A mean of trailing averages and regressors.

    Parameters
    ----------
    y, x, hold_back, rescale, **options
        As for `arch_model`.
    lags : int or array_like, optional
        The lengths of the averages, or two rows with the first and last lag of each.
    constant : bool
        Whether there is an intercept.
    use_rotated : bool
        Start each average where the one before ends.
    volatility, distribution : optional
        By default a constant variance and the normal.
    """

    lags: Any = None
    use_rotated = False

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        lags: Any = None,
        constant: bool = True,
        use_rotated: bool = False,
        hold_back: int | None = None,
        volatility: VarianceModel | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
        **options: Any,
    ) -> None:
        self.use_rotated = flag("use_rotated", use_rotated)
        self.name = "HAR" if x is None else "HAR-X"
        self.lags = lags
        if np.ndim(lags) == 2:
            windows = _tabled_windows(lags)
            if self.use_rotated:
                warn(
                    "use_rotated is ignored, since these lags give both ends of each window.",
                    UserWarning,
                )
        else:
            windows = list(means.HAR(0 if lags is None else lags).windows)
            if self.use_rotated:
                windows = list(pairwise([0, *(last for _, last in windows)]))
        mean = means.Mean(flag("constant", constant), tuple(windows), averaged=True)
        self._setup(y, x, mean, hold_back, volatility, distribution, rescale, options)


class ZeroMean(HARX):
    """A mean of zero.

    Parameters
    ----------
    y, hold_back, rescale, **options
        As for `arch_model`.
    volatility, distribution : optional
        By default a constant variance and the normal.
    """

    name = "Zero Mean"

    def __init__(
        self,
        y: Any = None,
        hold_back: int | None = None,
        volatility: VarianceModel | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
        **options: Any,
    ) -> None:
        self._setup(
            y, None, means.Mean(False), hold_back, volatility, distribution, rescale, options
        )


class ConstantMean(HARX):
    """A constant mean, `mu`. The arguments are those of `ZeroMean`."""

    name = "Constant Mean"
    _intercept = "mu"

    def __init__(
        self,
        y: Any = None,
        hold_back: int | None = None,
        volatility: VarianceModel | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
        **options: Any,
    ) -> None:
        self._setup(y, None, means.Mean(), hold_back, volatility, distribution, rescale, options)


class ARX(HARX):
    """An autoregressive mean with regressors.

    Parameters
    ----------
    y, x, constant, hold_back, volatility, distribution, rescale, **options
        As for `HARX`.
    lags : int or sequence of int, optional
        The number of lags, or the lags to include.
    """

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        lags: Any = None,
        constant: bool = True,
        hold_back: int | None = None,
        volatility: VarianceModel | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
        **options: Any,
    ) -> None:
        self.name = "AR" if x is None else "AR-X"
        self.lags = lags
        mean = means.read_mean(means.AR(0 if lags is None else lags, constant))
        self._setup(y, x, mean, hold_back, volatility, distribution, rescale, options)


class LS(ARX):
    """A regression mean. The arguments are those of `ARX`, without `lags`."""

    def __init__(self, y: Any = None, x: Any = None, *args: Any, **options: Any) -> None:
        mean = options.pop("mean") if isinstance(options.get("mean"), means.Mean) else None
        super().__init__(y, x, None, *args, **options)
        self.name = "Least Squares"
        if mean is not None:  # one of our own, from `arch_model`
            self._mean = means.read_mean(mean)
            self.name = mean.describe()


class ARCHInMean(ARX):
    """`ARX` plus kappa times the volatility, or another keyword `form` as in `InMean`."""

    def __init__(self, *args: Any, form: str | float = "vol", **options: Any) -> None:
        super().__init__(*args, **options)
        self._mean = means.read_mean(means.InMean(form, self._mean))
        self.name = "ARCH-in-mean"
        self.form = form.lower() if isinstance(form, str) else form


class MAMean(ARX):
    """A moving-average mean. The arguments are those of `ARX`, without `x`."""

    _intercept = "mu"

    def __init__(self, y: Any = None, lags: int = 1, *args: Any, **options: Any) -> None:
        super().__init__(y, None, None, *args, **options)
        self.name = "MA"
        self.lags = within_limit("lags", lags, MAX_ORDER, 1)
        self._mean = replace(self._mean, ma=self.lags)


def arch_model(
    y: Any,
    x: Any = None,
    mean: Any = "constant",
    lags: Any = 0,
    vol: Any = "garch",
    p: int = 1,
    o: int = 0,
    q: int = 1,
    power: float = 2.0,
    dist: str = "normal",
    hold_back: int | None = None,
    rescale: bool | None = None,
    *,
    estimator: Any = "qmttl",
    **options: Any,
) -> ARCHModel:
    """arch's ``arch_model``, on robust estimates.

    Parameters
    ----------
    y : array_like, Prices or None
        Returns, or prices, whose returns in percent are taken. None gives a model that can only
        simulate.
    x : array_like, optional
        Regressors, for the means "arx", "harx" and "ls". With as many rows as `y` but other
        labels, they pair with it by position, as in arch, and with a warning.
    mean : str or mean model
        "constant", "zero", "ar", "arx", "har", "harx", "ls", or an object such as `ARMA`.
    lags : int or sequence of int
        For the autoregressive means.
    vol : str or variance model
        "garch", "arch", "egarch", "aparch", "ngarch", "figarch", "fiaparch", "harch", "constant",
        any other that `QMTTL` takes, or the `name` of a model's `volatility`.
    p, o, q : int
        Lags of the shock, of its asymmetry, and of the variance. For "harch", `p` is the lags.
    power : float
        For "garch" and "figarch": 2 models the variance and 1 the volatility.
    dist : str
        "normal", "t", "skewt" or "ged", in any of arch's spellings.
    hold_back : int, optional
        Observations to leave out at the start.
    rescale : bool, optional
        Never needed. True multiplies the data by a power of ten, reported as `scale`. Returns
        of a known unit are put in percent.
    estimator : {"qmttl", "mnwm", "qml"}
        "qml" reproduces arch. The rival estimators' names work too.
    **options
        The estimator's own, such as `cap`, `trim`, `unit`, `news` and `exog_vol`. Robust fits keep
        the persistence below 1, and QML keeps arch's sum of coefficients there. ``stationary=True``
        holds QML to both, and ``stationary=False`` lifts both. ``variance_targeting=True`` ties
        the long-run variance to the sample's. By default a robust fit does that only if its
        long-run volatility would be over twice the sample's, or under a fifth; False never does.

    Returns
    -------
    ARCHModel
        Its `fit`, `fix`, `forecast` and `simulate` take arch's arguments.
    """
    shared: dict[str, Any] = {
        "hold_back": hold_back,
        "volatility": naming.variance_model(vol, p, o, q, power),
        "distribution": distributions.by_name(dist),
        "rescale": rescale,
        "estimator": estimator,
        **options,
    }
    kind = None if isinstance(mean, means.Mean) else choose("mean", mean, _MEANS)
    if x is not None and kind in _WITHOUT_REGRESSORS:
        warn(
            f"mean={mean!r} ignores x, as in arch. To use x, choose mean='arx', 'harx' or 'ls'.",
            UserWarning,
        )
        x = None
    if np.any(lags) and kind not in _WITH_LAGS:
        warn(
            f"mean={mean!r} ignores lags, as in arch. To use lags, choose mean='ar' or 'har'.",
            UserWarning,
        )
    match kind:
        case "constant":
            return ConstantMean(y, **shared)
        case "zero":
            return ZeroMean(y, **shared)
        case "ar" | "arx":
            return ARX(y, x, lags, **shared)
        case "har" | "harx":
            return HARX(y, x, lags, **shared)
        case "ls":
            return LS(y, x, **shared)
    return LS(y, x, **shared, mean=mean)
