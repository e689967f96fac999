"""Time and memory beside arch and scivol, on the same data in the same run."""

import os
import platform
import time
import tracemalloc
from functools import partial

import arch
import joblib
import numpy as np
import pandas as pd
import scivol
from arch.data import nasdaq, sp500
from common import DOCS, draw, each, indices_and_oil, parser, report
from joblib.externals.loky import get_reusable_executor

import statsmodels_ttgarch as tt

# observations: how many series
LENGTHS = {800: 200, 5000: 100, 100_000: 20}
CLOCKS = {"wall": time.perf_counter, "processor": time.process_time}
clock = time.perf_counter


def seconds(function, *args):
    start = clock()
    function(*args)
    return clock() - start


def medians(functions, inputs, in_a_turn=1):
    """Median seconds of each function. They take shuffled turns, so that none is favoured."""
    for function in functions:
        function(inputs[0])
    rng = np.random.default_rng(0)
    times = np.empty((len(inputs), len(functions)))
    for first in range(0, len(inputs), in_a_turn):
        for column in rng.permutation(len(functions)):
            for row in range(first, min(first + in_a_turn, len(inputs))):
                times[row, column] = seconds(functions[column], inputs[row])
    return np.median(times, axis=0)


def simulated(nobs, count):
    return [draw("t5", nobs, seed)["data"].to_numpy() for seed in range(count)]


def ours(estimator, **options):
    return lambda y: estimator(y, **options).fit().bse


def theirs(module=arch, **options):
    return lambda y: module.arch_model(y, **options).fit(disp="off").std_err


def scivol_fit(y):
    return (scivol.GARCH(1, 1) + scivol.Normal()).fit(y).std_errors


def garch(arguments):
    fits = {
        "arch": theirs(mean="zero"),
        "scivol": scivol_fit,
        "QMTTL": ours(tt.QMTTL, mean="zero"),
        "MNWM": ours(tt.MNWM, mean="zero"),
        "QML": ours(tt.QML, mean="zero"),
        '`estimator="qml"`': theirs(tt, mean="zero", estimator="qml"),
    }
    times = {n: medians(list(fits.values()), simulated(n, count)) for n, count in LENGTHS.items()}
    rows = [
        [f"{nobs:,}", f"{1e3 * base:.1f}", *(f"{base / other:.1f}" for other in others)]
        for nobs, (base, *others) in times.items()
    ]
    machine = (
        f"{os.cpu_count()} cores, {platform.machine()} {platform.system()}, Python "
        f"{platform.python_version()}, arch {arch.__version__}, scivol {scivol.__version__}."
    )
    report(arguments, "speed_garch", ["n", "arch, ms", *list(fits)[1:]], rows, machine)
    if arguments.publish:
        table = pd.DataFrame(times, index=list(fits))
        draw_times(table.loc[["arch", "scivol", "QMTTL"]], DOCS / "speed.png")


def draw_times(times, path):
    """Bars of the seconds that each library, in a row, takes for each length, in a column."""
    from matplotlib.figure import Figure

    names = ["arch (QML)", "scivol (QML)", "ours (QMTTL)"]
    figure = Figure(figsize=(9, 2.3), layout="constrained")
    for axes, nobs in zip(figure.subplots(1, times.shape[1], sharey=True), times):
        milliseconds = 1e3 * times[nobs]
        bars = axes.barh(names, milliseconds, color=["0.65", "0.65", "tab:blue"])
        axes.bar_label(bars, fmt="%.1f ms", padding=3)
        axes.set_title(f"{nobs:,} observations", fontsize=10, loc="left")
        axes.set(xticks=[], xlim=(0, 1.5 * milliseconds.max()), ylim=(2.6, -0.6))
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.suptitle("Time to fit GARCH(1, 1), with standard errors")
    figure.savefig(path, dpi=120)


def against_scivol(arguments):
    fits = [scivol_fit, ours(tt.QMTTL, mean="zero")]
    rows = []
    for nobs, count in LENGTHS.items():
        series = simulated(nobs, count) * 3
        base, own = medians(fits, series, in_a_turn=20)
        base_alone, own_alone = medians(fits, series)
        times = [f"{1e3 * base:.2f}", f"{1e3 * own:.2f}"]
        rows.append([f"{nobs:,}", *times, f"{base / own:.2f}", f"{base_alone / own_alone:.2f}"])
    header = ["n", "scivol, ms", "QMTTL, ms", "times scivol's speed", "the same, one fit a turn"]
    report(arguments, "speed_scivol", header, rows)


def models(arguments):
    # name: (arch's options, ours)
    choices = {
        "GJR": ({"o": 1}, {"vol": "gjr"}),
        "EGARCH": ({"vol": "egarch", "o": 1}, {"vol": tt.EGARCH(1, 1, 1)}),
        '`dist="t"`': ({"dist": "t"}, {"dist": "t"}),
    }
    rows = []
    for name, (spec, options) in choices.items():
        fits = [theirs(**spec), ours(tt.QMTTL, **options), ours(tt.MNWM, **options)]
        fits.append(theirs(tt, **spec))
        for nobs, count in LENGTHS.items():
            base, *others = medians(fits, simulated(nobs, count // 4))
            speeds = [f"{base / other:.1f}" for other in others]
            rows.append([name, f"{nobs:,}", f"{1e3 * base:.1f}", *speeds])
    header = ["model", "n", "arch, ms", "QMTTL", "MNWM", "`arch_model`"]
    report(arguments, "speed_models", header, rows)


def auto(arguments):
    """On windows of 2,500 days of the S&P 500 and the NASDAQ."""
    tables = [index.load() for index in (sp500, nasdaq)]
    starts = range(0, 2500, 125)
    bars = [tt.read_prices(table.iloc[i : i + 2501]) for table in tables for i in starts]
    windows = [{"bars": prices, "returns": prices.returns()} for prices in bars]
    fits = {
        "arch's GJR with t errors": lambda window: theirs(o=1, dist="t")(window["returns"]),
        "`auto` on returns": lambda window: tt.auto(window["returns"]).bse,
        "`auto` on bars": lambda window: tt.auto(window["bars"]).bse,
    }
    times = medians(list(fits.values()), windows)
    rows = [[name, f"{1e3 * own:.1f}", f"{times[0] / own:.1f}"] for name, own in zip(fits, times)]
    report(arguments, "speed_auto", ["", "ms", "times arch's speed"], rows)


def forecasts(arguments):
    y = draw("t5", 2500, 0)["data"]
    fits = [module.arch_model(y).fit(disp="off") for module in (arch, tt)]
    functions = [lambda given, fit=fit: fit.forecast(method="simulation", **given) for fit in fits]
    rows = []
    for origins, paths, horizon in ((1, 1000, 10), (1, 10_000, 100), (250, 1000, 10)):
        options = {"horizon": horizon, "start": 2500 - origins, "simulations": paths}
        base, own = medians(functions, [options] * 9)
        rows.append([origins, f"{paths:,}", horizon, f"{1e3 * base:.1f}", f"{base / own:.1f}"])
    header = ["origins", "paths", "steps", "arch, ms", "times arch's speed"]
    report(arguments, "speed_forecasts", header, rows)


def scaling(arguments):
    fit = ours(tt.QMTTL)
    rows = []
    for nobs in (50_000, 500_000, 5_000_000):
        (y,) = simulated(nobs, 1)
        (elapsed,) = medians([fit], [y] * 3)
        tracemalloc.start()
        fit(y)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append([f"{nobs:,}", f"{1e9 * elapsed / nobs:.0f}", f"{peak / nobs:.0f}"])
    header = ["n", "ns an observation", "peak bytes an observation"]
    report(arguments, "speed_scaling", header, rows)


def arch_refits(window, y):
    for end in range(window, len(y) + 1):
        fit = arch.arch_model(y.iloc[end - window : end]).fit(disp="off")
        fit.forecast(horizon=1)
        fit.std_resid.quantile([0.01, 0.05])


def our_refits(window, y):
    tt.rolling_forecast(y, window, refit_every=1, suspects="keep", progress=False)


def backtest(arguments):
    """Refits on each of the last 250 days of two indices and oil."""
    rows = []
    for window in (1000, 2500):
        series = [y.iloc[-window - 250 :] for y in indices_and_oil().values()]
        base, own = medians([partial(arch_refits, window), partial(our_refits, window)], series)
        rows.append([f"{window:,}", f"{base:.2f}", f"{own:.2f}", f"{base / own:.1f}"])
    header = ["window", "arch in a loop, s", "`rolling_forecast`, s", "times arch's speed"]
    report(arguments, "speed_backtest", header, rows)


def arch_on_all_cores(panel):
    return each(theirs(), (panel[name] for name in panel))


def ours_on_all_cores(panel):
    return tt.fit_many(panel, n_jobs=-1, progress=False).bse


def ours_on_threads(panel):
    with joblib.parallel_config(backend="threading"):
        return ours_on_all_cores(panel)


def ours_on_one_core(panel):
    return tt.fit_many(panel, progress=False).bse


def market(arguments):
    """The work is in other processes, so these times are always on the wall."""
    dates = pd.bdate_range("2010", periods=2500)
    large = pd.DataFrame(np.transpose(simulated(2500, 2000)), index=dates)
    small = large.iloc[:, :50]
    fits = [arch_on_all_cores, ours_on_all_cores, ours_on_one_core, ours_on_threads]

    def row(panel, workers, runs):
        times = []
        for fit in fits * runs:
            start = time.perf_counter()
            fit(panel)
            times.append(time.perf_counter() - start)
            if workers == "to be started":
                get_reusable_executor(reuse=True).shutdown()
        base, *others = np.median(np.reshape(times, (runs, len(fits))), axis=0)
        speeds = [f"{base / other:.1f}" for other in others]
        return [f"{panel.shape[1]:,}", workers, f"{base:.2f}", *speeds]

    ours_on_one_core(small)
    rows = [row(small, "to be started", 3)]
    # Each worker imports both libraries now, and not on the clock.
    arch_on_all_cores(small)
    ours_on_all_cores(large)
    rows += [row(small, "running", 7), row(large, "running", arguments.samples)]
    header = ["series", "workers", "arch in a joblib loop, s", "`fit_many`", "on one core"]
    report(arguments, "speed_market", [*header, "on threads"], rows)


TABLES = {
    "garch": garch,
    "scivol": against_scivol,
    "models": models,
    "auto": auto,
    "forecasts": forecasts,
    "scaling": scaling,
    "backtest": backtest,
    "market": market,
}

if __name__ == "__main__":
    options = parser(__doc__, samples=3)
    options.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    options.add_argument("--clock", choices=CLOCKS, default="wall")
    arguments = options.parse_args()
    clock = CLOCKS[arguments.clock]
    # These are the times of compiled code. first_run.py measures a script that has none.
    os.environ["STATSMODELS_TTGARCH_COMPILE"] = "always"
    for name in arguments.only:
        TABLES[name](arguments)
