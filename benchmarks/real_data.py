"""Real returns: what one bad tick does, and one-step forecasts of 20 stocks."""

from functools import partial

import arch
import numpy as np
from common import each, indices_and_oil, parser, report, stocks, windows

import statsmodels_ttgarch as tt

FITS = {
    "arch, normal": lambda y: arch.arch_model(y),
    "arch, t": lambda y: arch.arch_model(y, dist="t"),
    "QMTTL": lambda y: tt.arch_model(y),
    "QMTTL, `cap=5`": lambda y: tt.arch_model(y, cap=5),
    "MNWM, `cap=5`": lambda y: tt.arch_model(y, estimator="mnwm", cap=5),
    "QMTTL, t, `cap=5`": lambda y: tt.arch_model(y, dist="t", cap=5),
}


def largest_move(label, days, y):
    def variance_params(series):
        return FITS[label](series).fit(disp="off").params[["omega", "alpha[1]", "beta[1]"]]

    y = y.iloc[-2500:]
    clean = variance_params(y)
    moves = [variance_params(y.mask(y.index == y.index[day], -69.0)) - clean for day in days]
    return np.abs(moves).max(axis=0)


def tick_rows():
    for label in FITS:
        days = np.r_[:7, 25 : 2500 : 20 if "cap" in label else 100]
        wide, single = (
            np.array(each(partial(largest_move, label, days), series.values()))
            for series in (indices_and_oil(), stocks())
        )
        dynamics, over = single[:, 1:].max(axis=1), (single.max(axis=1) > 0.02).sum()
        figures = wide.max(), np.median(dynamics), dynamics.max()
        yield [label, len(days), *(f"{move:.3f}" for move in figures), over]


def losses(label, y):
    """The convergence flag, QLIKE, and the 1% quantile loss by the fitted law and by residuals."""
    fit = FITS[label](y).fit(disp="off", last_obs=1000)
    variance, mu = fit.forecast(start=999).variance.to_numpy()[:-1, 0], fit.params["mu"]
    errors = y.to_numpy()[1000:] - mu
    quantiles = fit.model.distribution.ppf(0.01, fit.params.iloc[4:]), fit.std_resid.quantile(0.01)
    margins = [errors - quantile * np.sqrt(variance) for quantile in quantiles]
    return [
        fit.convergence_flag,
        np.mean(np.log(variance) + errors**2 / variance),
        *(np.mean(m * (0.01 - (m < 0))) for m in margins),
    ]


def forecast_rows():
    cases = windows(stocks(), 1500, 500)
    scores = {label: np.array(each(partial(losses, label), cases)) for label in FITS}
    solved = np.all([score[:, 0] == 0 for score in scores.values()], axis=0)
    for subset, chosen in (
        (f"all {solved.size}", slice(None)),
        (f"{solved.sum()} that all solved", solved),
    ):
        for label, score in scores.items():
            wins = np.mean(score[chosen, 1] < scores["arch, t"][chosen, 1])
            means = (f"{value:.4f}" for value in score[chosen, 1:].mean(axis=0))
            yield [subset, label, *means, f"{wins:.0%}" if wins else ""]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    header = ["fit", "positions tried", "indices and oil: any parameter"]
    header += ["median stock: alpha or beta", "worst stock", "stocks with any move over 0.02"]
    report(arguments, "bad_ticks", header, tick_rows())
    header = [
        "windows",
        "fit",
        "QLIKE",
        "1% loss, fitted law",
        "1% loss, residuals",
        "QLIKE wins over arch's t",
    ]
    report(arguments, "stock_forecasts", header, forecast_rows())
