"""A newcomer's first script beside arch's: start Python, import, fit, print and forecast."""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
import psutil
from arch.data import sp500
from common import parser, report

DATA = """
import pandas as pd
table = pd.read_csv("sp500.csv", index_col=0, parse_dates=True)
y = 100 * table["Adj Close"].pct_change().dropna()
"""
ARCH_RISK = """
import numpy as np
from arch import arch_model
fit = arch_model(y, o=1, dist="t").fit(disp="off")
print(fit.summary())
paths = fit.forecast(horizon=10, method="bootstrap").simulations.values[-1]
print(-np.quantile(paths.sum(axis=1), 0.01))
"""
OUR_RISK = """
import statsmodels_ttgarch as tt
fit = tt.auto({data})
print(fit.summary())
print(fit.value_at_risk(0.01, horizon=10))
"""
PLAIN_FIT = """
from {module} import arch_model
print(arch_model(y).fit(disp="off").summary())
"""
BARS = 'tt.read_prices("sp500.csv")'
# name: (arch's script, ours)
SCRIPTS = {
    "`auto` on returns, summary, 10-day VaR": (ARCH_RISK, OUR_RISK.format(data="y")),
    "the same on a file of bars": (ARCH_RISK, OUR_RISK.format(data=BARS)),
    "`arch_model(y).fit()`, summary": (
        PLAIN_FIT.format(module="arch"),
        PLAIN_FIT.format(module="statsmodels_ttgarch"),
    ),
}


def clock(kind):
    """The time on the wall, or the processor time of the children that have ended."""
    if kind == "wall":
        return time.perf_counter()
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def seconds(script, folder, kind, variables):
    """The time of one run of the script in `folder`, with these environment variables."""
    # pip gives an installed package its bytecode, as arch has it here.
    variables = os.environ | variables | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", DATA + script]
    start = clock(kind)
    subprocess.run(command, cwd=folder, env=variables, check=True, stdout=subprocess.DEVNULL)
    return clock(kind) - start


def with_empty_caches(script, folder, kind):
    with tempfile.TemporaryDirectory() as empty:
        variables = {"NUMBA_CACHE_DIR": empty, "STATSMODELS_TTGARCH_CACHE": empty}
        return seconds(script, folder, kind, variables | {"STATSMODELS_TTGARCH_COMPILE": "auto"})


def with_compiled_code(script, folder, kind):
    return seconds(script, folder, kind, {"STATSMODELS_TTGARCH_COMPILE": "always"})


def rows(runs, kind):
    with tempfile.TemporaryDirectory() as folder:
        sp500.load().iloc[-2501:].to_csv(os.path.join(folder, "sp500.csv"))
        for name, (theirs, ours) in SCRIPTS.items():
            with_compiled_code(ours, folder, kind)  # fills the usual cache
            turn = (
                (with_empty_caches, theirs),
                (with_empty_caches, ours),
                (with_compiled_code, ours),
            )
            times = [[run(script, folder, kind) for run, script in turn] for _ in range(runs)]
            base, first, cached = np.transpose(times)
            figures = np.median([base, first / base, cached / base], axis=1)
            yield [name, *(f"{figure:.2f}" for figure in figures)]


if __name__ == "__main__":
    options = parser(__doc__, samples=5)
    options.add_argument("--clock", choices=["wall", "processor"], default="wall")
    arguments = options.parse_args()
    header = ["script", "arch, s", "ours, every cache empty", "ours, compiled code cached"]
    note = f"The median of {arguments.samples} turns, in {arguments.clock} time."
    report(arguments, "speed_script", header, rows(arguments.samples, arguments.clock), note)
