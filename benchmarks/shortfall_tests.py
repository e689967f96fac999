"""How often a backtest's shortfall tests reject a true model, and one with a normal tail."""

from functools import partial

import numpy as np
from common import draw, each, parser, report

import statsmodels_ttgarch as tt

WINDOW, LEVELS = 1000, (0.01, 0.025, 0.05)
# errors, days scored, what the forecast is, and the options that make it
CELLS = [
    ("Gaussian", 1000, "true: normal", {"method": "parametric"}),
    ("t5", 250, "true: t", {"method": "parametric", "dist": "t"}),
    ("t5", 1000, "true: t", {"method": "parametric", "dist": "t"}),
    ("t5", 1000, "true: residuals", {}),
    ("t5", 1000, "true: fitted tail", {"method": "tail"}),
    ("t5", 1000, "wrong: normal", {"method": "parametric"}),
    ("t5", 2500, "wrong: normal", {"method": "parametric"}),
    ("skewed t", 1000, "wrong: normal", {"method": "parametric"}),
]


def pvalues(law, days, options, seed):
    returns = draw(law, WINDOW + days, seed)["data"]
    run = tt.rolling_forecast(
        returns, WINDOW, 100, levels=LEVELS, mean="zero", progress=False, **options
    )
    tests = run.acerbi_szekely, run.du_escanciano
    return [test(level).pvalue for test in tests for level in LEVELS]


def rows(samples):
    for law, days, label, options in CELLS:
        found = np.array(each(partial(pvalues, law, days, options), range(samples)))
        yield [law, days, label, *(f"{share:.1%}" for share in (found < 0.05).mean(axis=0))]


if __name__ == "__main__":
    arguments = parser(__doc__, samples=1000).parse_args()
    tests = [f"{test} {100 * level:g}%" for test in ("AS", "DE") for level in LEVELS]
    note = (
        f"Rejections at 5% by the Acerbi-Szekely (AS) and Du-Escanciano (DE) tests, in "
        f"{arguments.samples:,} samples a row. A GARCH(1, 1) is refitted every 100 days to the "
        f"last {WINDOW:,}."
    )
    header = ["errors", "days", "forecast law", *tests]
    report(arguments, "shortfall_tests", header, rows(arguments.samples), note)
