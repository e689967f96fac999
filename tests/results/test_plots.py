"""What is drawn."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import statsmodels_ttgarch as tt


@pytest.mark.parametrize(
    "form", [lambda y: y.rename("$5_$"), lambda y: y.to_period("D"), np.asarray]
)
def test_plots_draw_the_fit(returns, form):
    fit = tt.QMTTL(form(returns), mean="ar").fit()
    figures = [
        fit.plot_volatility(),
        fit.plot_diagnostics(),
        fit.plot_hill(),
        fit.plot_news_impact(),
        fit.plot_forecast(),
        fit.trimming_sensitivity([0.025, 0.1]).plot(),
    ]
    for figure in figures:
        figure.canvas.draw()
        assert all(ax.get_ylabel() for ax in figure.axes)
    ax = figures[0].axes[0]
    assert_allclose(ax.lines[1].get_ydata(), 2 * np.asarray(fit.conditional_volatility)[1:])
    marked = np.concatenate([points.get_offsets()[:, 1] for points in ax.collections])
    assert_array_equal(np.sort(marked), np.sort(fit.resid[fit.trimmed]))
    assert [len(figure.axes) for figure in figures] == [1, 4, 1, 1, 1, 5]


@pytest.mark.parametrize("options", [{"mean": "ar"}, {"vol": "figarch"}])
def test_the_forecast_drawn_is_the_one_predicted(returns, options):
    fit = tt.QMTTL(returns, **options).fit()
    line = fit.plot_forecast(15, simulations=200).axes[0].lines[-1]
    assert_allclose(line.get_ydata(), fit.predict(horizon=15, which="volatility"))


def test_a_forecast_without_a_formula_is_the_mean_of_the_paths(returns):
    fit = tt.QMTTL(returns, vol="tarch").fit()
    line = fit.plot_forecast(15, method="parametric", simulations=20_000).axes[0].lines[-1]
    ahead = fit.forecast(horizon=15, method="simulation", simulations=20_000, seed=1)
    assert_allclose(line.get_ydata() ** 2, ahead.variance.iloc[0], rtol=0.04)


@pytest.mark.filterwarnings("error")
def test_intraday_bars_are_evenly_spaced(returns):
    bars = pd.date_range("2024-03-04", "2024-03-20", freq="5min", tz="America/New_York")
    bars = bars[bars.indexer_between_time("09:35", "16:00")]
    bars = bars[bars.day_of_week < 5]
    fit = tt.QMTTL(returns.iloc[: len(bars)].set_axis(bars)).fit()
    for figure in (fit.plot_volatility(), fit.plot_diagnostics()):
        figure.canvas.draw()
        ax = figure.axes[0]
        points = np.column_stack([date2num(bars.tz_localize(None)), np.zeros(len(bars))])
        steps = np.diff(ax.transData.transform(points)[:, 0])
        assert_allclose(steps, steps[0], rtol=1e-3)
        assert len(bars) * steps[0] > 0.85 * ax.bbox.width
        assert ax.get_xticklabels()[0].get_text() == "04 Mar\n2024"


@pytest.mark.parametrize(
    ("unit", "factor", "shown"),
    [("percent", 1, "(%"), ("decimal", 0.01, "(decimal"), ("log percent", 1, "(log, %")],
)
def test_axes_name_the_unit_if_it_is_known(returns, unit, factor, shown):
    def labels(fit):
        figures = [
            fit.plot_volatility(),
            fit.plot_news_impact(),
            fit.plot_forecast(simulations=100),
            fit.plot(annualize="D"),
            fit.hedgehog_plot(step=1000),
        ]
        return [figure.axes[-1].get_ylabel() for figure in figures]

    y = factor * returns
    assert all(shown in label for label in labels(tt.arch_model(y, unit=unit).fit(disp="off")))
    assert not any("(" in label for label in labels(tt.arch_model(y).fit(disp="off")))


def test_the_return_after_a_halt_is_drawn_whole_inside_a_wider_band(returns):
    prices = (1 + returns / 100).cumprod()
    halted = tt.read_prices(prices.drop(prices.index[1000:1036]))
    fit = tt.QMTTL(halted).fit()
    reopening = returns.index[1036]
    residuals, band, _ = fit.plot_volatility().axes[0].lines
    at = int(np.flatnonzero(residuals.get_xdata() == reopening)[0])
    whole_return = 100 * (prices.iloc[1036] / prices.iloc[999] - 1)
    assert residuals.get_ydata()[at] == pytest.approx(whole_return - fit.fittedvalues[reopening])
    assert band.get_ydata()[at] > 5 * band.get_ydata()[at - 1]
    z = fit.plot_diagnostics().axes[0].lines[0].get_ydata()
    assert z[at] == pytest.approx(2 * residuals.get_ydata()[at] / band.get_ydata()[at])


def test_diagnostics_take_a_figure_and_a_size_as_in_statsmodels(returns):
    figure = Figure()
    assert tt.QMTTL(returns).fit().plot_diagnostics(fig=figure, figsize=(12, 5)) is figure
    assert len(figure.axes) == 4
    assert_allclose(figure.get_size_inches(), (12, 5))
