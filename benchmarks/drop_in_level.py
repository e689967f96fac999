"""How often `arch_model` loses the long-run variance, and what its remedy costs."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from common import GARCH, draw, each, indices_and_oil, parser, report, stocks, windows

import statsmodels_ttgarch as tt

FITTED = 1000
SCORED = 250
HORIZON = 22
MODELS = {"GARCH": {}, "GARCH-t": {"dist": "t"}, "GJR-t": {"o": 1, "dist": "t"}}


def qlike(fit, y):
    """Of the variance of one day and of `HORIZON` days, over the days after the fit."""
    daily = fit.forecast(horizon=HORIZON).variance.to_numpy()[:-HORIZON]
    squares = (y.to_numpy()[FITTED:] - fit.params["mu"]) ** 2
    realised = np.lib.stride_tricks.sliding_window_view(squares, HORIZON)
    pairs = [(daily[:, 0], realised[:, 0]), (daily.sum(axis=1), realised.sum(axis=1))]
    return np.array([np.mean(np.log(h) + square / h) for h, square in pairs])


def one_window(options, y):
    def fitted(**more):
        return tt.arch_model(y, **options, **more).fit(disp="off", last_obs=FITTED)

    def is_lost(fit):
        return fit.long_run_variance > 4 * y.iloc[:FITTED].var()

    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        default = fitted()
    free = fitted(variance_targeting=False)
    day, month = qlike(default, y) - qlike(free, y)
    return {
        "qml": is_lost(fitted(estimator="qml")),
        "free": is_lost(free),
        "default": is_lost(default),
        "warned": any("long-run" in str(warning.message) for warning in said),
        "day": day,
        "month": month,
    }


def real_row(name, samples):
    mean = pd.DataFrame(each(partial(one_window, MODELS[name]), samples)).mean()
    shares = [f"{mean[key]:.1%}" for key in ("qml", "free", "default", "warned")]
    return [name, *shares, f"{mean['day']:+.4f}", f"{mean['month']:+.4f}"]


def squared_errors(law, seed):
    """Of the estimates, by default and without targeting."""
    y = draw(law, FITTED, seed)["data"]
    models = (tt.arch_model(y, mean="zero", variance_targeting=choice) for choice in (None, False))
    return [(model.fit(disp="off").params.to_numpy() - GARCH) ** 2 for model in models]


def error_ratios(law, samples):
    default, free = np.mean(each(partial(squared_errors, law), range(samples)), axis=0)
    return ", ".join(f"{ratio:.2f}" for ratio in np.sqrt(default / free))


if __name__ == "__main__":
    arguments = parser(__doc__, 500).parse_args()
    samples = windows(stocks() | indices_and_oil(), FITTED + SCORED, 500)
    header = ["model", '`"qml"`', "never targeted", "default", "default warns"]
    header += ["QLIKE, 1 day", f"{HORIZON} days"]
    note = (
        f"{len(samples)} windows of {FITTED:,} days of 20 US stocks, two indices and oil. On "
        f"{arguments.samples} simulated samples of that length, the default's RMSE for omega, "
        f"alpha and beta is {error_ratios('t5', arguments.samples)} times that of the fit that "
        f"never targets with t5 errors, and {error_ratios('Pareto', arguments.samples)} with "
        "Pareto errors."
    )
    report(arguments, "drop_in_level", header, [real_row(name, samples) for name in MODELS], note)
