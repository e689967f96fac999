"""How often the intervals of get_forecast hold the return, on a GARCH(1, 1) with t5 errors."""

from functools import partial

import numpy as np
from common import GARCH, draw, each, parser, report
from scipy import stats

import statsmodels_ttgarch as tt

SIZES = (1000, 2500)
COVERAGES = (0.90, 0.99)
STEPS = (1, 10)
FUTURES = 20_000
FITS = {
    "`QMTTL`": lambda y: tt.QMTTL(y).fit(),
    '`QMTTL`, `dist="t"`': lambda y: tt.QMTTL(y, dist="t").fit(),
    "`auto`": tt.auto,
}
NORMAL = "`QMTTL`, mean and normal quantiles"


def true_futures(last_return, last_variance, seed):
    """Returns of the true model after a sample, as (steps, futures)."""
    omega, alpha, beta = GARCH
    rng = np.random.default_rng([1, seed])
    futures = np.empty((max(STEPS), FUTURES))
    variance = omega + alpha * last_return**2 + beta * last_variance
    for step in range(max(STEPS)):
        shocks = rng.standard_t(5, FUTURES) * np.sqrt(3 / 5)
        futures[step] = shocks * np.sqrt(variance)
        variance = omega + alpha * futures[step] ** 2 + beta * variance
    return futures


def normal_limits(prediction, alpha):
    reach = stats.norm.isf(alpha / 2) * prediction.se_mean
    return np.column_stack([prediction.predicted_mean - reach, prediction.predicted_mean + reach])


def shares_inside(limits_at, futures):
    """The share of the futures inside each interval, by coverage and then by step."""
    shares = []
    for coverage in COVERAGES:
        limits = limits_at(1 - coverage)
        inside = (limits[:, :1] <= futures) & (futures <= limits[:, 1:])
        shares += [inside[step - 1].mean() for step in STEPS]
    return shares


def one_sample(nobs, seed):
    """Those shares for each fit, and last for normal intervals around the first."""
    sample = draw("t5", nobs, seed)
    y = sample["data"].to_numpy()
    futures = true_futures(y[-1], sample["volatility"].iloc[-1] ** 2, seed)
    predictions = [fit(y).get_forecast(max(STEPS), seed=seed) for fit in FITS.values()]
    rows = [shares_inside(prediction.conf_int, futures) for prediction in predictions]
    return [*rows, shares_inside(partial(normal_limits, predictions[0]), futures)]


if __name__ == "__main__":
    arguments = parser(__doc__, 100).parse_args()
    rows = []
    errors = []
    for nobs in SIZES:
        shares = np.array(each(partial(one_sample, nobs), range(arguments.samples)))
        errors.append(stats.sem(shares))
        for name, means in zip([*FITS, NORMAL], shares.mean(axis=0)):
            rows.append([name, nobs, *(f"{mean:.2%}" for mean in means)])
    columns = [f"{coverage:.0%}, step {step}" for coverage in COVERAGES for step in STEPS]
    at_90, at_99 = 100 * np.max(errors, axis=(0, 1)).reshape(len(COVERAGES), -1).max(axis=1)
    note = (
        f"{arguments.samples:,} samples a row. The standard errors are at most {at_90:.2f} points "
        f"at 90%, and {at_99:.2f} at 99%."
    )
    report(arguments, "prediction_coverage", ["fit", "n", *columns], rows, note)
