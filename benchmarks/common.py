"""What the benchmarks share: error laws, options and Markdown output."""

import argparse
import re
import time
import warnings
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import statsmodels_ttgarch as tt

DOCS = Path(__file__).parents[1] / "docs"
GARCH = [0.05, 0.05, 0.90]


def skewed_pareto(rng, size):
    """One Pareto tail, of index 3, on the side of losses; centred, with variance 1."""
    return (0.5 - rng.pareto(3.0, size)) / np.sqrt(0.75)


# name: (shape parameters, arguments of simulate)
LAWS = {
    "Gaussian": ([], {}),
    "t5": ([5.0], {"dist": "t"}),
    "t3": ([3.0], {"dist": "t"}),
    "Pareto": ([2.5], {"dist": "pareto"}),
    "skewed t": ([3.5, -0.4], {"dist": "skewt"}),
    "skewed Pareto": ([], {"errors": skewed_pareto}),
}


def draw(law, nobs, seed):
    """The paper's zero-mean GARCH(1, 1) with these errors."""
    shape, options = LAWS[law]
    return tt.simulate(GARCH + shape, nobs, mean="zero", seed=seed, **options)


def study(law, nobs, estimators, replications, mean="zero", mean_params=()):
    shape, options = LAWS[law]
    params = [*mean_params, *GARCH, *shape]
    return tt.monte_carlo(
        params,
        nobs,
        estimators,
        replications=replications,
        mean=mean,
        seed=0,
        n_jobs=-1,
        progress=False,
        **options,
    )


def coverage(results):
    """The share of a study's 95% intervals that hold the truth. An unbounded one is a miss."""
    gaps = (results.params - results.truth)[results.params.columns].abs()
    return ((gaps <= 1.96 * results.bse) & np.isfinite(results.bse)).groupby("estimator").mean()


def _quietly(function, item):
    with warnings.catch_warnings(record=True):
        return function(item)


def each(function, items):
    """``[function(item) for item in items]`` on all cores. Warnings are not shown."""
    return Parallel(-1)(delayed(_quietly)(function, item) for item in items)


def timed(function):
    """What it returns, and the processor seconds that it took."""
    start = time.process_time()
    return function(), time.process_time() - start


def parser(description, samples=None):
    arguments = argparse.ArgumentParser(description=description)
    if samples:
        arguments.add_argument("--samples", type=int, default=samples, help="samples for each cell")
    arguments.add_argument("--publish", action="store_true", help="also rewrite the manual")
    return arguments


def report(arguments, name, header, rows, note=""):
    lines = [header, ["---"] * len(header), *rows]
    text = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
    text += f"\n{note}\n" * bool(note)
    print(f"{name}\n\n{text}", flush=True)
    if arguments.publish:
        publish(name, text)


def publish(name, text):
    """Put a table between its marks, in the page of the manual that has them."""
    place = re.compile(f"(<!-- table {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        old = page.read_text(encoding="utf-8")
        new, found = place.subn(lambda marks: f"{marks[1]}\n{text}\n{marks[2]}", old)
        if found:
            page.write_text(new, encoding="utf-8")
            return
    raise LookupError(f"No page in {DOCS} has the mark <!-- table {name} -->.")


def percent_returns(prices):
    return 100 * prices.dropna().pct_change().iloc[1:]


@cache
def stocks():
    """Daily returns of skfolio's 20 US stocks, 1990 to 2022."""
    from skfolio.datasets import load_sp500_dataset

    return {name: percent_returns(prices) for name, prices in load_sp500_dataset().items()}


@cache
def indices_and_oil():
    """Daily returns of the S&P 500, the NASDAQ and WTI crude, from arch's data."""
    from arch.data import nasdaq, sp500, wti

    return {
        "S&P 500": percent_returns(sp500.load()["Adj Close"]),
        "NASDAQ": percent_returns(nasdaq.load()["Adj Close"]),
        "WTI": percent_returns(wti.load()["DCOILWTICO"]),
    }


def windows(series, length, step):
    """Stretches of each series in a mapping, each named for its series."""
    return [
        y.iloc[start : start + length].rename(name)
        for name, y in series.items()
        for start in range(0, len(y) - length + 1, step)
    ]
