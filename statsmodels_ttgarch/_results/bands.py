"""How far a volatility or risk forecast could be off, because the model was estimated."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._criteria.level_rule import resample_with_tail
from .._criteria.trimming import Trimming
from .._fitting.filtered import Filtered
from .._inference.bootstrap import Bootstrap, bootstrap
from .._inference.diagnostics import tail_estimate
from .._inference.estimation_sample import refittable
from .._input.messages import collecting, warn
from .._input.options import choose, generator, number_between
from .._limits import read_horizon
from .._risk.caveats import drops_suspects
from .._risk.measures import read_level
from .._risk.shock_laws import METHODS
from .._typing import Array, Seed
from . import fit_risk as risk
from .forecast_tables import step_names
from .forecasting import forecast, has_formula

_REPLICATIONS = 199
_PATHS = 100_000
# A replication's paths need only be much less noisy than the estimates are.
_FEWEST_PATHS = 2000
_PATHS_IN_THE_TAIL = 100
_MOST_LOST = 0.05
# Under this tail index, much of the variance lies in returns larger than any in the sample.
_HEAVY_TAIL = 2.5

Figure = Callable[[Filtered, int, Any], Array]


def forecast_bands(
    filtered: Filtered,
    horizon: int = 1,
    which: str = "volatility",
    *,
    alpha: float = 0.05,
    level: float = 0.01,
    method: str = "empirical",
    cumulative: bool = True,
    draws: Bootstrap | None = None,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    suspects: str | None = None,
) -> pd.DataFrame:
    """A forecast, with a confidence band for what the true parameters would have given.

    Each bootstrap estimate is run over the observed returns and forecasts from their end. Risk
    figures also resample the residuals. The band is for the forecast, not for the outcome:
    `plot_forecast` shows how far volatility itself may move.

    Parameters
    ----------
    horizon : int
        The number of steps ahead.
    which : {"volatility", "value_at_risk", "expected_shortfall"}
        The figure. Volatility is the root of the expected variance, as in `predict`; where that
        has no formula, it is simulated from the fitted distribution.
    alpha : float
        One minus the coverage of the band, at each step.
    level, method, cumulative
        As for `value_at_risk`. Volatility takes none of them.
    draws : Bootstrap, optional
        This fit's `bootstrap`, to use for several figures or after each `append`. By default
        one of 199 replications is run.
    seed : int or random generator
        Fixed by default, so that a report does not change when it is run again.
    exog, exog_vol, suspects
        As for `value_at_risk`.

    Returns
    -------
    pandas.DataFrame
        Columns "estimate", "lower" and "upper", on the steps h.1, h.2, ...
    """
    own = refittable(filtered, "Forecast bands")
    alpha = number_between("alpha", alpha, 0, 1)
    which = choose("which", which, ("volatility", "value_at_risk", "expected_shortfall"))
    method = choose("method", method, METHODS)
    rng = generator(seed)
    horizon = read_horizon(horizon)
    shared: dict[str, Any] = {"horizon": horizon, "exog": exog, "exog_vol": exog_vol}
    shared["seed"] = seed if isinstance(seed, int) else int(rng.integers(2**63))
    if which == "volatility":
        if (level, method, cumulative) != (0.01, "empirical", True):
            raise ValueError(
                "level, method and cumulative are for risk figures. Pass which='value_at_risk'."
            )
        figure = _volatility(shared)
        paths = _FEWEST_PATHS
    else:
        figure = _risk(which, shared | {"level": level, "method": method, "cumulative": cumulative})
        paths = max(_FEWEST_PATHS, math.ceil(_PATHS_IN_THE_TAIL / read_level(level)))
        if filtered.scale != 1 and method == "parametric":
            raise ValueError(
                "This band would leave out the error in the estimator's own scale. Fit with "
                "level='tail', or use method='empirical'."
            )
    estimate = figure(filtered, _PATHS, suspects)
    drop = drops_suspects(filtered.process.cap is not None, suspects)
    kept = np.delete(np.arange(own.problem.nobs), own.suspects.positions if drop else [])
    estimates = _estimates(own, draws, alpha, rng)
    far = Trimming().fractiles(kept.size).k2
    if which == "volatility" or method == "parametric":
        _warn_of_heavy_tails(own)

    def replicated(params: Array, resampled: bool = True) -> Array:
        fit = replace(own.fit, params=params)
        z = replace(own, fit=fit).run.z[kept]
        z = resample_with_tail(z, far, rng) if resampled else z
        # Sorted, so that the same random numbers pick like shocks from every pool.
        other = replace(filtered, fit=fit, fitted_shocks=np.sort(z), restart=None)
        try:
            return figure(other.checked(), min(paths, _PATHS), "keep")
        except ValueError:
            return np.full(horizon, np.nan)

    with collecting(), np.errstate(all="ignore"):
        errors = np.array([replicated(row) for row in estimates])
        errors -= replicated(own.fit.params, resampled=False)
    lower, upper = estimate + _limits(errors, alpha)
    ends = {"lower": np.minimum(lower, estimate), "upper": np.maximum(upper, estimate)}
    return pd.DataFrame({"estimate": estimate} | ends, step_names(horizon))


def _volatility(options: dict[str, Any]) -> Figure:
    def figure(of: Filtered, paths: int, suspects: Any) -> Array:
        method = "analytic" if options["horizon"] == 1 or has_formula(of) else "simulation"
        ahead = forecast(of, method=method, simulations=paths, suspects=suspects, **options)
        return np.sqrt(ahead.variance.to_numpy()[-1])

    return figure


def _risk(which: str, options: dict[str, Any]) -> Figure:
    function = risk.value_at_risk if which == "value_at_risk" else risk.expected_shortfall

    def figure(of: Filtered, paths: int, suspects: Any) -> Array:
        return function(of, simulations=paths, suspects=suspects, **options).to_numpy()

    return figure


def _estimates(own: Filtered, draws: Any, alpha: float, rng: np.random.Generator) -> Array:
    """A row of parameters for each replication."""
    needed = math.ceil(2 / alpha - 1 - 1e-9)
    if draws is None:
        count = max(_REPLICATIONS, 2 * needed + 1)
        if not own.fit.params.size:
            return np.empty((count, 0))
        draws = bootstrap(own, count, seed=rng)
    elif not (isinstance(draws, Bootstrap) and np.array_equal(draws.params, own.fit.params)):
        raise ValueError("draws must be what bootstrap() returned for this very fit.")
    elif len(draws.draws) < needed:
        raise ValueError(
            f"alpha={alpha:g} needs {needed} or more replications, and draws has "
            f"{len(draws.draws)}. Run bootstrap() with a larger nrep."
        )
    return draws.draws.to_numpy()


def _warn_of_heavy_tails(own: Filtered) -> None:
    index = tail_estimate(own).estimate
    if index < _HEAVY_TAIL:
        warn(
            f"With a tail index of {index:.2f} the sample understates the variance, and the band "
            "may end too low. Bands for the empirical value at risk do not depend on that.",
            UserWarning,
        )


def _limits(errors: Array, alpha: float) -> Array:
    usable = np.isfinite(errors).all(axis=1)
    lost = np.count_nonzero(~usable)
    if lost > _MOST_LOST * len(errors):
        said = f"{lost} of {len(errors)} bootstrap estimates give no finite forecast on these data"
        if not usable.any():
            raise ValueError(f"{said}. Try cap=5, a simpler model or a shorter horizon.")
        warn(f"{said}, so the band is too narrow. Try cap=5 or a simpler model.", UserWarning)
    return np.quantile(errors[usable], [alpha / 2, 1 - alpha / 2], axis=0, method="weibull")
