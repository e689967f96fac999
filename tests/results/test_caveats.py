"""Figures from explosive, unstable or failed fits say so."""

import numpy as np
import pytest
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import statsmodels_ttgarch as tt

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
AHEAD = [
    lambda fit, h: fit.forecast(horizon=h, start=-3, align="target"),
    lambda fit, h: fit.forecast(horizon=h, method="bootstrap", seed=0),
    lambda fit, h: fit.predict(horizon=h, which="volatility"),
    lambda fit, h: fit.value_at_risk(horizon=h, simulations=2000),
    lambda fit, h: fit.expected_shortfall(0.01, "parametric", horizon=h, simulations=2000),
    lambda fit, h: fit.plot_forecast(h, simulations=500),
]


@pytest.mark.parametrize("figure", AHEAD)
def test_a_blown_up_figure_names_the_remedy(returns, figure):
    explosive = tt.QMTTL(returns.iloc[-400:], unit="percent").fit()
    assert explosive.persistence > 1.01
    figure(explosive, 5)
    with pytest.warns(UserWarning, match="explosive.*stationary=True"):
        figure(explosive, 150)
    figure(tt.QMTTL(returns.iloc[:-260]).fit(), 150)  # rising from a calm day is no explosion


@pytest.mark.parametrize("figure", [*AHEAD, lambda fit, h: fit.simulate(h)])
def test_figures_from_a_failed_fit_warn_again(returns, figure):
    fit = tt.arch_model(returns).fit(disp="off", options={"maxiter": 1}, show_warning=False)
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        figure(fit, 2)


def log_growth(fit):
    """The mean of ln |d ln h[t+1] / d ln h[t]| in EGARCH(1, 1, 1)."""
    (*_, alpha, gamma, beta), z = fit.params, fit.std_resid
    return np.log(np.abs(beta - (alpha * np.abs(z) + gamma * z) / 2)).mean()


@pytest.mark.parametrize(("first", "size"), [(800, 250), (900, 250), (1900, 250), (700, 500)])
@pytest.mark.parametrize("estimator", [tt.QMTTL, tt.MNWM])
def test_a_robust_egarch_filter_forgets_its_start(markets, estimator, first, size):
    y = markets["sp500"].iloc[first : first + size]
    fit, gjr = (estimator(y, vol=vol).fit() for vol in (tt.EGARCH(1, 1, 1), "gjr"))
    assert log_growth(fit) < -0.005
    assert 0.5 < (fit.forecast().variance / gjr.forecast().variance).iloc[0, 0] < 2


def test_any_other_filter_that_does_not_forget_warns(markets):
    y = markets["sp500"].iloc[700:1200]
    with pytest.warns(ConvergenceWarning):
        fit = tt.QML(y, vol=tt.EGARCH(1, 1, 1)).fit()
    assert log_growth(fit) > 0
    assert any("does not forget" in note for note in fit.notes)

    def chaotic(e, h, theta):
        return 0.5 + theta[0] * (h - 0.5) * (1.5 - h)

    vol = tt.CustomVariance(chaotic, "r", [(2, 4)], [2.5])
    tt.QML(y, vol=vol).filter([0, 2.5], backcast=0.7).forecast()
    with pytest.warns(ConvergenceWarning, match="does not forget"):
        tt.QML(y, vol=vol).filter([0, 3.9], backcast=0.7).forecast()
