"""How often a backtest's tests reject a true model, and models that are wrong."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from common import draw, each, parser, report

import statsmodels_ttgarch as tt

LEVELS = (0.01, 0.05)
REFITS = 5


class Cell(NamedTuple):
    """The days scored, what the forecast is, and what makes it from returns."""

    days: int
    label: str
    run: Callable[..., tt.Backtest]
    window: int = 1000


def garch(returns, window, **options):
    every = (len(returns) - window) // REFITS
    return tt.rolling_forecast(
        returns, window, every, levels=LEVELS, mean="zero", progress=False, **options
    )


NORMAL = partial(garch, method="parametric")
CELLS = [
    Cell(250, "true: t", partial(garch, method="parametric", dist="t")),
    Cell(1000, "true: t", partial(garch, method="parametric", dist="t")),
    Cell(1000, "true: residuals", garch),
    Cell(1000, "noisy: fitted to 250 days", garch, window=250),
    Cell(1000, "true: residuals, 5 days ahead", partial(garch, horizon=5, simulations=1000)),
    Cell(1000, "wrong: normal", NORMAL),
    Cell(1000, "wrong: historical simulation", tt.historical_simulation, window=250),
]


def outcome(cell, seed):
    """The rate of exceptions at the first level, and each test's p-value at each level."""
    run = cell.run(draw("t5", cell.window + cell.days, seed)["data"], cell.window)
    quantile_tests = [run.dynamic_quantile(level) for level in LEVELS]
    return [
        run.exceptions().mean(),
        *(run.acerbi_szekely(level).pvalue for level in LEVELS),
        *(run.du_escanciano(level).pvalue for level in LEVELS),
        *(test.pvalue for test in quantile_tests),
        quantile_tests[0].asymptotic_pvalue,
    ]


def rows(samples):
    for cell in CELLS:
        rates, *pvalues = np.array(each(partial(outcome, cell), range(samples))).T
        rejected = [f"{np.mean(test < 0.05):.1%}" for test in pvalues]
        yield [cell.label, f"{cell.days:,}", f"{rates.mean():.2%}", *rejected]


if __name__ == "__main__":
    arguments = parser(__doc__, samples=200).parse_args()
    tests = [f"{test} {100 * level:g}%" for test in ("AS", "DE", "DQ") for level in LEVELS]
    note = (
        "Rejections at 5% by the Acerbi-Szekely (AS), Du-Escanciano (DE) and dynamic quantile (DQ) "
        f"tests, in {arguments.samples:,} samples a row of a GARCH(1, 1) with t5 errors. It is "
        f"fitted {REFITS} times in each, to the last 1,000 days unless the row says otherwise."
    )
    header = ["forecast", "days", "1% VaR exceeded", *tests, "DQ 1%, chi-square"]
    report(arguments, "backtest_tests", header, rows(arguments.samples), note)
