"""Methods that the user has replaced, in a subclass, on our class or on one instance."""

from collections.abc import Iterable
from typing import Any

_OURS = __name__.partition(".")[0] + "."
_ARCHS = "arch.univariate."

# What arch's own work passes through and ours does not, by when that matters.
FILTERING = ("compute_variance", "variance_bounds", "backcast_transform", "update")
FORECASTING_STEPS = (
    "_analytic_forecast",
    "_bootstrap_forecast",
    "_check_forecasting_method",
    "_one_step_forecast",
    "_simulate_paths",
    "_simulation_forecast",
)
FORECASTING = ("forecast", *FORECASTING_STEPS)
FITTING = (
    "resids",
    "num_params",
    "regressors",
    "compute_param_cov",
    "_adjust_sample",
    "_loglikelihood",
)
TAILS = ("ppf", "cdf", "moment", "partial_moment")
LIMITS = ("bounds", "constraints")


def is_stock(module: str) -> bool:
    """Whether a module is ours or arch's, and so not the user's."""
    return module.startswith((_OURS, _ARCHS))


def archs_class(thing: Any) -> str | None:
    """The name of the nearest of arch's own classes that `thing` is an instance of."""
    return next((c.__name__ for c in type(thing).__mro__ if c.__module__.startswith(_ARCHS)), None)


def _is_overridden(thing: Any, name: str) -> bool:
    if callable(vars(thing).get(name)):
        return True
    for owner in type(thing).__mro__:
        if name in vars(owner):
            member = vars(owner)[name]
            # A function knows where it was written, whichever class it has been put on.
            home = getattr(member, "__globals__", {}).get("__name__")
            return not is_stock(home or (type(member) if callable(member) else owner).__module__)
    return False


def overridden(thing: Any, names: Iterable[str]) -> list[str]:
    """The methods among `names` that the user has replaced."""
    return [name for name in names if _is_overridden(thing, name)]


def refuse_overrides(thing: Any, names: Iterable[str], remedy: str = "") -> None:
    """Raise if any of `names` is the user's own, since the work in hand would not call it."""
    found = overridden(thing, names)
    if found:
        raise NotImplementedError(
            f"This {type(thing).__name__} overrides {' and '.join(found)}, which would not be "
            f"called here. {remedy or 'Remove the override, or use arch for this model.'}"
        )
