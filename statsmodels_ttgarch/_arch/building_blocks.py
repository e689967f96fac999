"""arch's building blocks on a variance object, as adapters over the model's one recursion."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

from .._estimators import QML
from .._estimators.base import parts
from .._filtering.filter import default_backcast
from .._fitting.filtered import Filtered
from .._fitting.fit import FilterStart, Fit
from .._input.options import WrongType, choose, function, number_between, real_array
from .._input.sample import Sample
from .._limits import read_horizon
from .._processes import variance as models
from .._processes.distributions import Normal
from .._processes.mean import Mean
from .._processes.process import Process
from .._processes.shocks import CappedShocks
from .._processes.variance import VarianceModel
from .._processes.variance.base import Bounds
from .._results import forecasting
from .._results.forecast_tables import Forecast
from .._typing import Array
from .._values import Versioned, assembled
from . import arguments, given_variances, overrides, simulation, spaces
from .alerts import alert

_OWN_RECURSION = (
    "State a recursion of your own with CustomVariance or statsmodels_ttgarch.extending."
)


class VarianceForecast(NamedTuple):
    """Variances by origin and step; if simulated, also their paths and the paths' residuals."""

    forecasts: Array
    forecast_paths: Array | None = None
    shocks: Array | None = None


@dataclasses.dataclass(frozen=True)
class _Lopsided(CappedShocks):
    """Shocks with the share `negative` of their variance below zero."""

    negative: float = 0.5

    def sides(self, power: float) -> tuple[float, float]:
        return (self.negative, 1 - self.negative) if power == 2 else super().sides(power)


def _only_with_carry(cls: Any, *args: Any, **options: Any) -> Any:
    """A new instance, unless the class states its recursion only in arch's way."""
    if inspect.isabstract(cls):
        raise TypeError(f"{cls.__name__} does not say what its `carry` is. {_OWN_RECURSION}")
    return object.__new__(cls)


class VolatilityProcess(Versioned, VarianceModel):
    """One of our variance models, with arch's methods besides.

    A `backcast` is on arch's scale for the model: the power of the volatility for GARCH and
    FIGARCH, the log variance for EGARCH, and the variance for the others.

    Attributes
    ----------
    start, stop : int
        The positions of the latest estimation sample.
    """

    start = 0
    stop = -1

    def __init_subclass__(cls) -> None:
        if inspect.isabstract(cls):  # on the others a __new__ would hide their signatures
            cls.__new__ = staticmethod(_only_with_carry)  # type: ignore[method-assign,assignment]

    @property
    def _model(self) -> type[VarianceModel]:
        """The class that states the recursion."""
        return next(
            base
            for base in type(self).__mro__
            if issubclass(base, VarianceModel) and not issubclass(base, VolatilityProcess)
        )

    def _plain(self) -> VarianceModel:
        """The model with these settings and none of the user's methods."""
        fields = dataclasses.fields(self._model)  # type: ignore[arg-type]
        return assembled(self._model, {field.name: getattr(self, field.name) for field in fields})

    def _restated(self) -> list[str]:
        """The members of the model itself that the user's class replaces."""
        own = {
            name
            for c in type(self).__mro__[:-2]
            if not overrides.is_stock(c.__module__)
            for name in vars(c)
        }
        if "bounds" in own and inspect.signature(self.bounds).parameters:
            own.remove("bounds")  # arch's method of that name
        return sorted(name for name in own if name[0] != "_" and hasattr(self._model, name))

    def limits_overridden(self) -> list[str]:
        """Which of arch's `bounds` and `constraints` are the user's own."""
        found = overrides.overridden(self, overrides.LIMITS)
        return [name for name in found if name not in self._restated()]

    def recursion(self) -> VarianceModel:
        """The model that the building blocks and a fit run."""
        restated = self._restated()
        attached = [n for n in vars(self) if n != "bounds" and hasattr(self._model, n)]
        overrides.refuse_overrides(
            self, [n for n in attached if callable(vars(self)[n])], _OWN_RECURSION
        )
        if restated and not self.limits_overridden():
            return self
        overrides.refuse_overrides(
            self,
            [name for name in restated if name not in ("name", "parameter_names")],
            "Beside a recursion of your own, state its limits in bounds(self) and conditions.",
        )
        return self._plain()

    def unwrapped(self) -> VarianceModel:
        overrides.refuse_overrides(
            self,
            [*self.limits_overridden(), "backcast", *overrides.FILTERING, *overrides.FORECASTING],
            "Fit it through statsmodels_ttgarch.univariate, or remove the override.",
        )
        return self.recursion()

    def __eq__(self, other: object) -> bool:
        if self._restated():
            return type(other) is type(self) and self._plain() == other._plain()
        return self._plain() == other

    def __hash__(self) -> int:
        return hash(self._plain())

    def _over(self, resids: Array) -> VarianceModel:
        """The recursion for these residuals."""
        return self.recursion()

    def _filtered(self, parameters: Any, resids: Any, backcast: Any) -> Filtered:
        resids = arguments.residuals(resids)
        params = arguments.vector("parameters", parameters, self.num_params)
        _, problem, method = parts(QML(Sample.of(resids), mean="zero"))
        process = Process(problem.process.mean, self._over(resids))
        problem = dataclasses.replace(problem, process=process, names=tuple(self.parameter_names()))
        filter_start = FilterStart(np.empty(0), self.backcast_variance(backcast))
        return Filtered(problem, Fit.given(params, method, filter_start, resids.size))

    def _on_scale(self, variance: float | Array) -> Array:
        level = np.log(variance) if self.logarithmic else variance ** (self.backcast_power / 2)
        return np.asarray(level)

    def backcast_variance(self, backcast: Any) -> float | Array:
        """The variance that a `backcast` stands for."""
        values = arguments.vector("backcast", backcast)
        if values.size not in (1, len(self.backcast_decays())):
            raise ValueError(f"backcast must be one number, not {values.size}.")
        variance = np.exp(values) if self.logarithmic else values ** (2 / self.backcast_power)
        return float(variance[0]) if variance.size == 1 else variance

    def backcast(self, resids: Any) -> Any:
        """The value before the sample: a decaying average of the first `resids`."""
        start = self._on_scale(default_backcast(self, arguments.residuals(resids), robust=False))
        return start if np.ndim(start) else float(start)

    def backcast_transform(self, backcast: Any) -> Any:
        """A variance on the scale of `backcast`."""
        values = arguments.vector("backcast", backcast)
        count = len(self.backcast_decays())
        fits_the_model = count == 1 or values.size in (1, count)
        if not (values.size and fits_the_model and (values >= 0).all()):
            raise ValueError(f"backcast must be a variance, not {backcast!r}.")
        scaled = np.resize(self._on_scale(values), max(count, values.size))
        return scaled if scaled.size > 1 else float(scaled[0])

    def bounds(self, resids: Any = None) -> Bounds:
        """Each parameter's bounds in the units of `resids`; without them, for unit scale."""
        if resids is None:
            return super().bounds()  # type: ignore[safe-super]
        return spaces.bounds(self.recursion(), arguments.residuals(resids))

    def constraints(self) -> spaces.Inequalities:
        """(a, b) such that valid parameters have ``a @ parameters >= b``."""
        return spaces.constraints(self.recursion())

    def starting_values(self, resids: Any) -> Array:
        """The likeliest of the model's few starts, in the units of `resids`."""
        resids = arguments.residuals(resids)
        vol = self.recursion()
        size = float(np.sqrt(np.mean(resids**2))) or 1.0
        starts = [vol.rescale(np.array(start), size) for start in vol.all_starts()]
        likelihood = self._filtered(starts[0], resids, self.backcast(resids)).likelihood()
        return max(starts, key=lambda start: likelihood.terms(start).sum())

    def variance_bounds(self, resids: Any, power: float = 2.0) -> Array:
        """Loose limits on the variance of each period, as (periods, 2)."""
        resids = arguments.residuals(resids)
        average = _Average()
        local = average._filtered([], resids, average.backcast(resids)).run.variance
        peak = 1 + np.max(resids**2)
        lower = np.maximum(1e-6 * local, 1e-8 * resids.var())
        upper = np.clip(1e6 * local, peak, 1e7 * peak)
        if isinstance(self, models.GARCH | models.FIGARCH | models.NAGARCH):
            power = self.backcast_power  # as in arch, these ignore the argument
        return np.column_stack([lower, upper]) ** (power / 2)

    def _within(self, variance: Array, var_bounds: Any) -> Array:
        if var_bounds is None:
            return variance
        limits = real_array("var_bounds", var_bounds)
        if limits.shape != (variance.size, 2):
            raise ValueError(
                f"var_bounds must have shape ({variance.size}, 2), not {limits.shape}."
            )
        with np.errstate(over="ignore"):
            lower, upper = np.maximum(limits.T, 0) ** (2 / self.backcast_power)
        outside = (variance < lower) | (variance > upper)
        if not outside.any():
            return variance
        alert(
            f"{outside.sum()} variance(s) lie outside var_bounds. The recursion runs on without "
            "clipping them, so later values differ from arch's. Check the parameters.",
            ValueWarning,
        )
        return np.clip(variance, lower, upper)

    def compute_variance(
        self, parameters: Any, resids: Any, sigma2: Array, backcast: Any, var_bounds: Any
    ) -> Array:
        """Fill `sigma2` with the variances of `resids`, clipped to `var_bounds`, and return it."""
        variance = self._filtered(parameters, resids, backcast).run.variance
        if not isinstance(sigma2, np.ndarray) or sigma2.dtype != float:
            raise WrongType("sigma2 is filled in place, so it must be a NumPy array of floats.")
        if sigma2.shape != variance.shape:
            raise ValueError(f"sigma2 must have shape {variance.shape}, not {sigma2.shape}.")
        sigma2[:] = self._within(variance, var_bounds)
        return sigma2

    def simulate(
        self,
        parameters: Any,
        nobs: int,
        rng: Callable[[Any], Any],
        burn: int = 500,
        initial_value: Any = None,
    ) -> tuple[Array, Array]:
        """Residuals and variances, from the shocks ``rng(size)``.

        `initial_value` is the first variance, as the power or the log that the model runs in.
        """
        params = arguments.parameters("parameters", parameters, self.parameter_names())
        process = Process(Mean(False), self.recursion())
        return simulation.innovations(
            process, params, function("rng", rng), nobs, burn, initial_value
        )

    def forecast(
        self,
        parameters: Any,
        resids: Any,
        backcast: Any,
        var_bounds: Any,
        start: int | None = None,
        horizon: int = 1,
        method: str = "analytic",
        simulations: int = 1000,
        rng: Callable[[Any], Any] | None = None,
        random_state: Any = None,
        *,
        asym_weight: float = 0.5,
    ) -> VarianceForecast:
        """Forecast the variance after each of `resids` from position `start` on.

        The arguments are those of a fit's `forecast`. `asym_weight` is the share of the shocks'
        variance that lies below zero, for analytic forecasts.
        """
        overrides.refuse_overrides(self, ("compute_variance", *overrides.FORECASTING_STEPS))
        filtered = self._filtered(parameters, resids, backcast)
        self._within(filtered.run.variance, var_bounds)
        method = choose("method", method, ("analytic", "simulation", "bootstrap"))
        share = number_between("asym_weight", asym_weight, -1e-12, 1 + 1e-12)
        draw = function("rng", rng) if method == "simulation" else None
        if start is not None:
            start = arguments.position(start, filtered.problem.sample.full_index, "start")

        def made_from(of: Filtered) -> Forecast:
            return forecasting.forecast(
                of, None, horizon, start, "origin", method, simulations, draw, random_state
            )

        made = given_variances.unknown_as_nan(made_from, filtered, read_horizon(horizon))
        variance = made.residual_variance.to_numpy(copy=True)
        if method == "analytic" and share != 0.5:
            state = filtered.forecast_state(filtered.problem.nobs - len(variance), horizon)
            variance = state.expected_variance(_Lopsided(Normal(), negative=share))
        return VarianceForecast(
            variance, made.simulations.residual_variances, made.simulations.residuals
        )


class _Average(VolatilityProcess, models.EWMAVariance):
    """The moving average that `variance_bounds` lie around."""
