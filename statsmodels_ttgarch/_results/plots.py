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


def time_axis(filtered: Filtered) -> Array:
    """Where each filtered period is drawn."""
    return drawing.time_axis(filtered.problem.sample.index)[filtered.process.mean.max_lag :]


def plot_volatility(filtered: Filtered, ax: "Axes | None" = None) -> "Figure":
    """Draw the residuals inside two conditional standard deviations, marking trimmed days.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    ax, run, times = drawing.axes(ax), filtered.run, time_axis(filtered)
    band = 2 * filtered.volatility
    ax.plot(times, run.resid, color=GREY, lw=0.5, label="residual")
    ax.plot(times, band, color=BLUE, lw=1.1, label="\N{PLUS-MINUS SIGN}2 volatility")
    ax.plot(times, -band, color=BLUE, lw=1.1)
    small, large, _ = filtered.fit.outcome.trimmed_counts
    ranked = filtered.fit.trimmed[np.argsort(np.abs(run.z[filtered.fit.trimmed]), kind="stable")]
    groups = (
        (ranked[:small], "trimmed: small", {"marker": "|", "color": GREEN, "s": 40, "lw": 0.8}),
        (
            ranked[small : ranked.size - large],
            "trimmed: after a large move",
            {"marker": "s", "color": ORANGE, "s": 20},
        ),
        (ranked[ranked.size - large :], "trimmed: large", {"marker": "o", "color": RED, "s": 20}),
    )
    for positions, label, style in groups:
        if positions.size:
            ax.scatter(times[positions], run.resid[positions], label=label, zorder=3, **style)
    name, label = filtered.problem.sample.name, filtered.fit.method.label
    ax.set_title(drawing.plain(f"{name}: {filtered.process.vol.name}, {label}"))
    ax.set_ylabel("return less its mean")
    ax.margins(x=0.01)
    drawing.date_axis(ax, times)
    drawing.legend_below(ax)
    return ax.figure


def plot_diagnostics(filtered: Filtered, lags: int = 20) -> "Figure":
    """Draw the standardised residuals, their quantiles and their rank autocorrelations.

    Parameters
    ----------
    lags : int
        The number of autocorrelations.

    Returns
    -------
    matplotlib.figure.Figure
    """
    lags, z, law = read_lags(filtered, lags), filtered.run.z, filtered.law()
    figure, (series, quantiles, *correlograms) = drawing.panels(4, columns=2)
    series.plot(times := time_axis(filtered), z, color=BLUE, lw=0.5)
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
    ax, chosen = drawing.axes(ax), tail_estimate(filtered)
    largest = max(chosen.nobs // 8, chosen.tail_size + 2)
    sizes = np.unique(
        np.linspace(min(chosen.censored + 8, chosen.tail_size), largest, 120).astype(int)
    )
    estimate, lower, upper = np.array(
        [
            (e.estimate, e.lower, e.upper)
            for e in (tail_estimate(filtered, tail_size=m) for m in sizes)
        ]
    ).T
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
    ax, curve, cap = drawing.axes(ax), news_impact(filtered), filtered.process.cap
    label = filtered.process.vol.name + ("" if cap is None else f", cap {cap:g}")
    ax.plot(curve.index, curve, label=drawing.plain(label))
    unit = ", on the estimator's own scale" * (filtered.scale != 1)
    ax.set(title="News impact", xlabel="residual", ylabel=f"next period's variance{unit}")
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
    ax, steps = drawing.axes(ax), np.arange(1, horizon + 1)
    ax.plot(np.arange(1 - past.size, 2), [*past, paths[0, 0]], color="black", lw=1, label="fitted")
    for share in (0.95, 0.8, 0.5):
        band = np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=0)
        ax.fill_between(
            steps, *band, color=BLUE, alpha=0.65 - 0.55 * share, lw=0, label=f"{share:.0%} of paths"
        )
    ax.plot(steps, np.sqrt(expected), color=RED, marker="." * (horizon == 1), label="forecast")
    origin = drawing.plain(filtered.problem.sample.label(-1))
    ax.set(title="Volatility forecast", xlabel=f"periods after {origin}", ylabel="volatility")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False)
    return ax.figure
