"""Time and memory beside arch and scivol, on the same data in the same run."""

import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc

import arch
import numpy as np
import pandas as pd
import scivol
from common import draw, each, parser, report, stocks

import statsmodels_ttgarch as tt

SCRIPT = """
from {module} import arch_model
import numpy as np
rng = np.random.default_rng(0)
y = rng.standard_t(5, 2500) * np.exp(np.sin(np.arange(2500) / 50))
arch_model(y).fit(disp="off").summary().as_text()
"""


def seconds(function, *args):
    start = time.perf_counter()
    function(*args)
    return time.perf_counter() - start


def medians(functions, inputs):
    """Median seconds of each function. They run in shuffled turns, so that none is favoured."""
    for function in functions:
        function(inputs[0])
    rng, times = np.random.default_rng(0), np.empty((len(inputs), len(functions)))
    for row, item in zip(times, inputs):
        for turn in rng.permutation(len(functions)):
            row[turn] = seconds(functions[turn], item)
    return np.median(times, axis=0)


def ours(estimator, **options):
    return lambda y: estimator(y, **options).fit().bse


def theirs(module=arch, **options):
    return lambda y: module.arch_model(y, **options).fit(disp="off").std_err


def scivol_fit(y):
    return (scivol.GARCH(1, 1) + scivol.Normal()).fit(y).std_errors


def fit_tables():
    plain, richer = [], []
    for nobs, count in ((800, 200), (5000, 100), (100_000, 15)):
        series = [draw("t5", nobs, seed)["data"].to_numpy() for seed in range(count)]
        base, *others = medians(
            [
                theirs(mean="zero"),
                ours(tt.QMTTL, mean="zero"),
                ours(tt.MNWM, mean="zero"),
                ours(tt.QML, mean="zero"),
                theirs(tt, mean="zero", estimator="qml"),
                scivol_fit,
            ],
            series,
        )
        speeds = [f"{base / time:.1f}" for time in others]
        plain.append([f"{nobs:,}", f"{1e3 * base:.1f}", *speeds, f"{others[-1] / others[0]:.2f}"])
        for name, spec, options in (
            ("GJR", {"o": 1}, {"vol": "gjr"}),
            ('`dist="t"`', {"dist": "t"}, {"dist": "t"}),
            ("EGARCH", {"vol": "egarch", "o": 1}, {"vol": tt.EGARCH(1, 1, 1)}),
        ):
            base, *others = medians(
                [
                    theirs(**spec),
                    ours(tt.QMTTL, **options),
                    ours(tt.MNWM, **options),
                    theirs(tt, **spec),
                ],
                series,
            )
            richer.append(
                [name, f"{nobs:,}", f"{1e3 * base:.1f}", *(f"{base / time:.1f}" for time in others)]
            )
    return plain, sorted(richer, key=lambda row: row[0])


def forecast_rows():
    y = draw("t5", 2500, 0)["data"]
    fits = [module.arch_model(y).fit(disp="off") for module in (arch, tt)]
    for origins, paths, horizon in ((1, 1000, 10), (1, 10_000, 100), (250, 1000, 10)):
        options = {
            "horizon": horizon,
            "start": 2500 - origins,
            "simulations": paths,
            "method": "simulation",
        }
        base, own = medians(
            [lambda given, fit=fit: fit.forecast(**given) for fit in fits], [options] * 9
        )
        yield [origins, f"{paths:,}", horizon, f"{1e3 * base:.1f}", f"{base / own:.1f}"]


def scaling_rows():
    fit = ours(tt.QMTTL)
    for nobs in (50_000, 500_000, 5_000_000):
        y = draw("t5", nobs, 0)["data"].to_numpy()
        (elapsed,) = medians([fit], [y] * 3)
        tracemalloc.start()
        fit(y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [f"{nobs:,}", f"{1e9 * elapsed / nobs:.0f}", f"{peak / nobs:.0f}"]


def script_rows():
    def run(module, **variables):
        subprocess.run(
            [sys.executable, "-c", SCRIPT.format(module=module)],
            # An installed package has its bytecode, as arch does here.
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables,
            check=True,
        )

    base, own = medians([lambda _: run("arch"), lambda _: run("statsmodels_ttgarch")], range(9))
    with tempfile.TemporaryDirectory() as empty:
        first = seconds(
            lambda: run(
                "statsmodels_ttgarch", NUMBA_CACHE_DIR=empty, STATSMODELS_TTGARCH_CACHE=empty
            )
        )
    rows = (("arch", base), ("ours, cached", own), ("ours, first run ever", first))
    return [[name, f"{time:.2f}", f"{time / base:.2f}"] for name, time in rows]


def backtest_rows():
    """Refits on each of the last 250 days of six stocks."""
    for window in (1000, 2500):

        def arch_loop(y, window=window):
            for end in range(window, len(y) + 1):
                fit = arch.arch_model(y.iloc[end - window : end]).fit(disp="off")
                fit.forecast(horizon=1), fit.std_resid.quantile([0.01, 0.05])

        def rolling(y, window=window):
            tt.rolling_forecast(y, window, refit_every=1, suspects="keep", progress=False)

        series = [y.iloc[-window - 250 :] for y in list(stocks().values())[:6]]
        base, own = medians([arch_loop, rolling], series)
        yield [f"{window:,}", f"{base:.2f}", f"{own:.2f}", f"{base / own:.1f}"]


def market_rows():
    columns = [draw("t5", 2500, seed)["data"] for seed in range(2000)]
    panel = pd.concat(columns, axis=1, keys=range(2000)).set_axis(
        pd.bdate_range("2010", periods=2500)
    )

    def arch_loop(frame):
        return each(theirs(), (frame[name] for name in frame))

    def many(frame):
        return tt.fit_many(frame, n_jobs=-1, progress=False).bse

    base, own = medians([arch_loop, many], [panel])
    return [
        ["arch in a joblib loop", f"{base:.1f}", "1.0"],
        ["`fit_many`", f"{own:.1f}", f"{base / own:.1f}"],
    ]


if __name__ == "__main__":
    arguments = parser(__doc__).parse_args()
    machine = (
        f"{os.cpu_count()} cores, {platform.machine()} {platform.system()}, Python "
        f"{platform.python_version()}, "
        f"arch {arch.__version__}, scivol {scivol.__version__}."
    )
    plain, richer = fit_tables()
    header = ["n", "arch, ms", "QMTTL", "MNWM", "QML", '`estimator="qml"`', "scivol"]
    report(arguments, "speed_garch", [*header, "QMTTL over scivol"], plain, machine)
    report(
        arguments,
        "speed_models",
        ["model", "n", "arch, ms", "QMTTL", "MNWM", "`arch_model`"],
        richer,
    )
    report(
        arguments,
        "speed_forecasts",
        ["origins", "paths", "steps", "arch, ms", "ours"],
        forecast_rows(),
    )
    report(
        arguments,
        "speed_scaling",
        ["n", "ns an observation", "peak bytes an observation"],
        scaling_rows(),
    )
    report(arguments, "speed_script", ["", "seconds", "ratio to arch"], script_rows())
    header = ["window", "arch in a loop, s", "`rolling_forecast`, s", "times arch's speed"]
    report(arguments, "speed_backtest", header, backtest_rows())
    report(arguments, "speed_market", ["", "seconds", "times arch's speed"], market_rows())
