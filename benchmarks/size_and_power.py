"""Rejection rates of the Wald, score and J tests at the 5% level, on t5 errors with n = 2500."""

from functools import partial

import numpy as np
import pandas as pd
from common import each, parser, report

import statsmodels_ttgarch as tt

# GJR parameters. The nulls below hold for the first and fail for the second.
NULL = [0.0, 0.05, 0.10, 0.0, 0.85, 5.0]
ALTERNATIVE = [0.0, 0.10, 0.02, 0.20, 0.78, 5.0]
TESTS = [
    "Wald: gamma = 0",
    "Wald: beta = 0.85",
    "Wald, nonlinear: alpha / (1 - beta) = 2/3",
    "score: gamma = 0",
    "score: beta = 0.85",
    "J: instruments with the scores",
    "J: instruments alone",
]


def rejections(estimator, params, seed):
    y = tt.simulate(params, 2500, vol="gjr", dist="t", seed=seed)["data"]
    model, lagged = estimator(y, vol="gjr"), y.shift(fill_value=0.0)
    fit = model.fit()
    tests = [
        fit.wald_test("gamma[1] = 0"),
        fit.wald_test("beta[1] = 0.85"),
        fit.wald_test(lambda p: p["alpha[1]"] / (1 - p["beta[1]"]) - 2 / 3),
        model.fit_constrained({"gamma[1]": 0}).score_test(),
        model.fit_constrained({"beta[1]": 0.85}).score_test(),
    ]
    if estimator is tt.MNWM:
        sizes = {
            f"size {weight}": lagged.abs().ewm(alpha=weight).mean() for weight in (0.6, 0.2, 0.05)
        }
        instruments = pd.DataFrame(sizes | {"trend": lagged.ewm(alpha=0.2).mean()})
        tests += [
            tt.MNWM(y, instruments=instruments, keep_scores=keep).fit().jtest()
            for keep in (True, False)
        ]
    return [test.pvalue < 0.05 for test in tests]


if __name__ == "__main__":
    arguments, rows = parser(__doc__, 2000).parse_args(), []
    for estimator in (tt.QMTTL, tt.MNWM):
        size, power = (
            np.mean(each(partial(rejections, estimator, p), range(arguments.samples)), axis=0)
            for p in (NULL, ALTERNATIVE)
        )
        rows += [
            [estimator.__name__, name, f"{a:.1%}", f"{b:.1%}"]
            for name, a, b in zip(TESTS, size, power)
        ]
    report(
        arguments,
        "size_and_power",
        ["estimator", "test", "true null", "false null"],
        rows,
        f"{arguments.samples:,} samples a cell.",
    )
