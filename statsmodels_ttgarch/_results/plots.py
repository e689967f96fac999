"""Plots of a fit. Each returns its matplotlib figure."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import stats

from .._display import drawing
from .._display.drawing import BLUE, GREEN, GREY, ORANGE, RED
from .._fitting.filtered import Filtered
from .._inference.diagnostics import autocorrelations, read_lags, tail_estimate
from .._input.options import whole_number
from .._risk.horizon import Horizon
from .._typing import Array, Seed
from .fit_risk import volatility_paths
from .forecasting import has_formula, news_impact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TRIMMED_STYLES: dict[str, dict[str, Any]] = {
    "small": {"marker": "|", "color": GREEN, "s": 40, "lw": 0.8},
    "after a large move": {"marker": "s", "color": ORANGE, "s": 20},
    "large": {"marker": "o", "color": RED, "s": 20},
}


def time_axis(filtered: Filtered) -> Array:
    """Where each filtered period is drawn."""
    return drawing.time_axis(filtered.problem.sample.index)[filtered.process.mean.max_lag :]


def _trimmed_by_kind(filtered: Filtered) -> dict[str, Array]:
    trimmed = filtered.fit.trimmed
    by_size = trimmed[np.argsort(np.abs(filtered.run.z[trimmed]), kind="stable")]
    small, large, _ = filtered.fit.outcome.trimmed_counts
    first_large = by_size.size - large
    return {
        "small": by_size[:small],
        "after a large move": by_size[small:first_large],
        "large": by_size[first_large:],
    }


def plot_volatility(filtered: Filtered, ax: "Axes | None" = None) -> "Figure":
    """Draw the residuals inside two conditional standard deviations, marking trimmed days.

    After a halt, both the residual and its band are those of all the periods that it spans.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ax = drawing.axes(ax)
    sample = filtered.problem.sample
    resid = sample.stretched(filtered.run.resid)
    band = 2 * sample.stretched(filtered.volatility)
    times = time_axis(filtered)
    ax.plot(times, resid, color=GREY, lw=0.5, label="residual")
    ax.plot(times, band, color=BLUE, lw=1.1, label="\N{PLUS-MINUS SIGN}2 volatility")
    ax.plot(times, -band, color=BLUE, lw=1.1)
    for kind, periods in _trimmed_by_kind(filtered).items():
        if periods.size:
            style = _TRIMMED_STYLES[kind]
            ax.scatter(times[periods], resid[periods], label=f"trimmed: {kind}", zorder=3, **style)
    name = sample.name
    ax.set_title(drawing.plain(f"{name}: {filtered.process.vol.name}, {filtered.fit.method.label}"))
    ax.set_ylabel(drawing.in_unit("return less its mean", sample.unit))
    ax.margins(x=0.01)
    drawing.date_axis(ax, times)
    drawing.legend_below(ax)
    return ax.figure


def plot_diagnostics(
    filtered: Filtered,
    lags: int = 20,
    *,
    fig: "Figure | None" = None,
    figsize: tuple[float, float] | None = None,
) -> "Figure":
    """Draw the standardised residuals, their quantiles and their rank autocorrelations.

    Parameters
    ----------
    lags : int
        The number of autocorrelations.
    fig : matplotlib.figure.Figure, optional
        An empty figure to draw in.
    figsize : (float, float), optional
        The figure's width and height, in inches.

    Returns
    -------
    matplotlib.figure.Figure
    """
    lags = read_lags(filtered.problem.nobs, lags)
    z = filtered.run.z
    law = filtered.law()
    times = time_axis(filtered)
    figure, (series, quantiles, *correlograms) = drawing.panels(4, columns=2, figure=fig)
    if figsize is not None:
        figure.set_size_inches(figsize)
    series.plot(times, z, color=BLUE, lw=0.5)
    series.set(title="Standardised residuals", ylabel="z")
    drawing.date_axis(series, times, ticks=5)
    expected = law.scale * law.distribution.ppf((np.arange(z.size) + 0.5) / z.size, law.shape)
    quantiles.plot(expected, np.sort(z), ".", color=BLUE, ms=3)
    quantiles.axline((0, 0), slope=1, color=RED, lw=1)
    quantiles.set(title="Quantiles", xlabel=f"expected: {law.distribution.name}", ylabel="z")
    reach = 1.96 / np.sqrt(z.size)
    for ax, values, name in zip(correlograms, (z, z * z), ("z", "z\N{SUPERSCRIPT TWO}")):
        ax.axhspan(-reach, reach, color=GREY, alpha=0.3, lw=0)
        ax.bar(
            np.arange(1, lags + 1), autocorrelations(stats.rankdata(values), lags), 0.5, color=BLUE
        )
        ax.set(title=f"Rank autocorrelation of {name}", xlabel="lag", ylabel="correlation")
        ax.xaxis.get_major_locator().set_params(integer=True)
    return figure


def plot_hill(filtered: Filtered, ax: "Axes | None" = None) -> "Figure":
    """Draw the tail index against the number of residuals that it is estimated from.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ax = drawing.axes(ax)
    chosen = tail_estimate(filtered)
    fewest = min(chosen.censored + 8, chosen.tail_size)
    most = max(chosen.nobs // 8, chosen.tail_size + 2)
    sizes = np.unique(np.linspace(fewest, most, 120).astype(int))
    indices = [tail_estimate(filtered, tail_size=size) for size in sizes]
    estimate = [index.estimate for index in indices]
    lower = [index.lower for index in indices]
    upper = [index.upper for index in indices]
    ax.fill_between(sizes, lower, upper, color=BLUE, alpha=0.2, lw=0, label="95% interval")
    ax.plot(sizes, estimate, color=BLUE, label="Hill estimate")
    ax.plot(chosen.tail_size, chosen.estimate, "o", color=BLUE, label="in the summary")
    ax.axhline(4, color=RED, ls="--", lw=1, label="kurtosis is infinite below this")
    ax.set(
        title="Tail index of the standardised residuals",
        xlabel="largest residuals used",
        ylabel="tail index (lower is heavier)",
        ylim=(0, None),
    )
    ax.legend(frameon=False)
    return ax.figure


def plot_news_impact(filtered: Filtered, ax: "Axes | None" = None) -> "Figure":
    """Draw `news_impact`. Pass the same axes to several fits to compare them.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ax = drawing.axes(ax)
    curve = news_impact(filtered)
    label = filtered.process.vol.name
    if filtered.process.cap is not None:
        label += f", cap {filtered.process.cap:g}"
    ax.plot(curve.index, curve, label=drawing.plain(label))
    unit = filtered.problem.sample.unit
    ylabel = drawing.in_unit("next period's variance", unit, squared=True)
    if filtered.scale != 1:
        ylabel += ", on the estimator's own scale"
    ax.set(title="News impact", xlabel=drawing.in_unit("residual", unit), ylabel=ylabel)
    ax.legend(frameon=False)
    return ax.figure


def plot_forecast(
    filtered: Filtered,
    horizon: int = 20,
    *,
    history: int = 100,
    method: str = "empirical",
    simulations: int = 5000,
    seed: Seed = 0,
    exog: Any = None,
    exog_vol: Any = None,
    ax: "Axes | None" = None,
    suspects: str | None = None,
) -> "Figure":
    """Draw the volatility forecast after the recent past, in a fan of simulated paths.

    The line is the root of the expected variance, as `predict` gives it; where that has no
    formula, it is taken from the paths. Most paths run below it.

    Parameters
    ----------
    horizon : int
        Steps ahead.
    history : int
        Past periods shown.
    method, simulations, seed, exog, exog_vol, suspects
        As for `value_at_risk`.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ahead = Horizon.read(horizon, False, simulations, seed, exog, exog_vol)
    state = filtered.forecast_state(filtered.problem.nobs - 1, ahead.steps, exog, exog_vol)
    paths = np.sqrt(state.return_variance(volatility_paths(filtered, method, ahead, suspects) ** 2))
    expected = np.mean(paths**2, axis=0)
    if has_formula(filtered):
        variance = state.expected_variance(filtered.law())
        expected = state.return_variance(variance)[0] * filtered.scale**2
    past = filtered.volatility[-whole_number("history", history, 1) :]
    ax = drawing.axes(ax)
    steps = np.arange(1, horizon + 1)
    ax.plot(np.arange(1 - past.size, 2), [*past, paths[0, 0]], color="black", lw=1, label="fitted")
    for share in (0.95, 0.8, 0.5):
        band = np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=0)
        ax.fill_between(
            steps, *band, color=BLUE, alpha=0.65 - 0.55 * share, lw=0, label=f"{share:.0%} of paths"
        )
    marker = "." if horizon == 1 else None  # a line through one point would not show
    ax.plot(steps, np.sqrt(expected), color=RED, marker=marker, label="forecast")
    sample = filtered.problem.sample
    ax.set(
        title="Volatility forecast",
        xlabel=f"periods after {drawing.plain(sample.label(-1))}",
        ylabel=drawing.in_unit("volatility of one period", sample.unit),
    )
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False)
    return ax.figure
