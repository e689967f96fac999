"""The error of the fitted variance path, as a ratio to arch's with the same dist."""

from functools import partial

import arch
import numpy as np
from common import LAWS, draw, each, parser, report

import statsmodels_ttgarch as tt


def path_errors(law, dist, seed):
    truth = draw(law, 2500, seed)
    y = truth["data"]
    fits = [
        arch.arch_model(y, dist=dist).fit(disp="off"),
        tt.QMTTL(y, dist=dist).fit(),
        tt.MNWM(y, dist=dist).fit(),
        tt.arch_model(y, dist=dist).fit(disp="off"),
    ]
    return [
        np.sqrt(np.mean((2 * np.log(fit.conditional_volatility / truth["volatility"])) ** 2))
        for fit in fits
    ]


if __name__ == "__main__":
    arguments, rows = parser(__doc__, 1000).parse_args(), []
    for law in LAWS:
        for dist in ("normal", "t"):
            theirs, *ours = np.median(
                each(partial(path_errors, law, dist), range(arguments.samples)), axis=0
            )
            rows.append([law, dist, f"{theirs:.3f}", *(f"{error / theirs:.2f}" for error in ours)])
    header = ["errors", "`dist`", "arch's error", "QMTTL", "MNWM", "`arch_model`"]
    report(arguments, "accuracy", header, rows, f"{arguments.samples:,} samples a row.")
