"""How often the test of constant correlation rejects at 5%, when it holds and when it does not."""

from functools import partial

import numpy as np
from common import each, parser, report
from dcc_recovery import Design, fitted

CONSTANT = (0.0, 0.0)
DESIGNS = [
    Design(2, 1000, None, CONSTANT),
    Design(2, 1000, 5, CONSTANT),
    Design(3, 500, 4, CONSTANT),
    Design(10, 1000, 5, CONSTANT),
    Design(5, 1000, 5, CONSTANT, unclean=True),
    Design(2, 1000, 5, (0.04, 0.93)),
    Design(10, 1000, 5, (0.02, 0.97)),
]
LAGS = (1, 5, 20)


def pvalues(design, seed):
    fit = fitted(design, seed, "constant")
    return [fit.test_constant_correlation(lags).pvalue for lags in LAGS]


def rows(samples):
    for design in DESIGNS:
        rejected = np.array(each(partial(pvalues, design), range(samples))) < 0.05
        truth = "constant" if design.params == CONSTANT else "a = {}, b = {}".format(*design.params)
        shares = [f"{share:.1%}" for share in rejected.mean(axis=0)]
        yield [truth, design.assets, design.days, design.shocks, *shares]


if __name__ == "__main__":
    arguments = parser(__doc__, samples=400).parse_args()
    header = ["correlations", "assets", "days", "shocks", *(f"`lags={lags}`" for lags in LAGS)]
    note = f"{arguments.samples} panels a row."
    report(arguments, "dcc_constancy", header, rows(arguments.samples), note)
