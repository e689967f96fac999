"""What is drawn."""

import numpy as np
import pytest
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
    ax = figures[0].axes[0]
    assert_allclose(ax.lines[1].get_ydata(), 2 * np.asarray(fit.conditional_volatility)[1:])
    marked = np.concatenate([points.get_offsets()[:, 1] for points in ax.collections])
    assert_array_equal(np.sort(marked), np.sort(fit.resid[fit.trimmed]))
    assert [len(figure.axes) for figure in figures] == [1, 4, 1, 1, 1, 5]
