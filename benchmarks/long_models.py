"""First fits of large models with an empty cache, and the long-memory models beside arch's."""

import os
import subprocess
import sys
import tempfile
import warnings

import arch.univariate as au
import numpy as np
from common import parser, report, timed
from skfolio.datasets import load_sp500_dataset

import statsmodels_ttgarch as tt

SCRIPT = """
import time, arch, numpy as np, statsmodels_ttgarch as tt
from arch.data import sp500
y = 100 * sp500.load()["Adj Close"].pct_change().dropna()
x = np.random.default_rng(0).standard_normal((y.size, 300))
start = time.process_time()
fits = [{fits}]
[str(fit.summary()) for fit in fits[-1:]]
spent = time.process_time() - start
good = [fit.converged if hasattr(fit, "converged") else not fit.convergence_flag for fit in fits]
print(spent, sum(good), len(fits))
"""
SEARCH = ".arch_model(y, p=p, q=q).fit(disp='off') for p in range(1, 5) for q in range(1, 5)"
FIRST_FITS = {
    "GARCH(p, q), p and q from 1 to 4": "tt" + SEARCH,
    "the same search in arch": "arch" + SEARCH,
    "FIGARCH": "tt.QMTTL(y, vol='figarch').fit()",
    "FIAPARCH, skewed t, `cap=5`": "tt.QMTTL(y, vol='fiaparch', dist='skewt', cap=5).fit()",
    "RiskMetrics2006": "tt.QMTTL(y, vol='riskmetrics2006').fit()",
    "GARCH(p=50)": "tt.QMTTL(y, vol=tt.GARCH(p=50)).fit()",
    "GARCH(p=500)": "tt.QMTTL(y, vol=tt.GARCH(p=500)).fit()",
    "ARMA(100, 100)": "tt.QMTTL(y, mean=tt.ARMA(100, 100)).fit()",
    "300 regressors": "tt.QMTTL(y, x).fit()",
    "HAR(1, 5, 5000), the series twice": (
        "tt.QMTTL(np.tile(y, 2), mean=tt.HAR([1, 5, 5000])).fit()"
    ),
}
LONG_MEMORY = {
    "FIGARCH": {},
    "FIAPARCH": {},
    "HARCH": {"lags": [1, 5, 22]},
    "MIDASHyperbolic": {},
    "EWMAVariance": {"lam": None},
    "RiskMetrics2006": {},
    "APARCH": {"p": 2, "o": 2, "common_asym": True},
}


def first_fit(fits):
    """CPU seconds with every cache empty, and how many fits converged."""
    command = [sys.executable, "-W", "ignore", "-c", SCRIPT.format(fits=fits)]
    with tempfile.TemporaryDirectory() as empty:
        caches = {"STATSMODELS_TTGARCH_CACHE": empty, "NUMBA_CACHE_DIR": empty}
        choices = {"STATSMODELS_TTGARCH_COMPILE": "auto", "OPENBLAS_NUM_THREADS": "1"}
        printed = subprocess.check_output(command, env=os.environ | caches | choices, text=True)
    spent, converged, count = printed.split()
    return f"{float(spent):.1f}", f"{converged} of {count}"


def beside_arch(name, options, stocks):
    def three_fits(y):
        vol, theirs = getattr(tt, name)(**options), getattr(au, name)(**options)
        return (
            timed(lambda: tt.QMTTL(y, vol=vol).fit()),
            timed(lambda: tt.QML(y, vol=vol).fit()),
            timed(lambda: au.ConstantMean(y, volatility=theirs).fit(disp="off")),
        )

    three_fits(stocks[0])
    runs = [three_fits(y) for y in stocks]
    seconds = np.array([[spent for _, spent in run] for run in runs])
    gains = [qml.llf - theirs.loglikelihood for _, (qml, _), (theirs, _) in runs]
    weighted = [tt.MNWM(y, vol=getattr(tt, name)(**options)).fit() for y in stocks]
    return [
        getattr(tt, name)(**options).name,
        f"{1000 * np.median(seconds[:, 0]):.0f}",
        *(f"{np.median(seconds[:, 2] / seconds[:, i]):.1f}" for i in (0, 1)),
        sum(run[0][0].converged for run in runs),
        sum(fit.converged for fit in weighted),
        f"{round(min(gains), 3) + 0.0:.3f}",
    ]


def main():
    arguments = parser(__doc__).parse_args()
    report(
        arguments,
        "speed_first_fits",
        ["model", "seconds", "converged"],
        [[name, *first_fit(fits)] for name, fits in FIRST_FITS.items()],
        "CPU time of QMTTL and a summary on 5,030 days of the S&P 500, compilation included.",
    )
    os.environ["STATSMODELS_TTGARCH_COMPILE"] = "always"
    prices = load_sp500_dataset().iloc[-5001:]
    stocks = [100 * np.log(prices[name]).diff().dropna() for name in prices]
    warnings.simplefilter("ignore")
    report(
        arguments,
        "speed_long_memory",
        [
            "model",
            "QMTTL, ms",
            "QMTTL, times arch's speed",
            "QML, times arch's speed",
            "QMTTL converged",
            "MNWM converged",
            "QML's log-likelihood less arch's, lowest",
        ],
        [beside_arch(name, options, stocks) for name, options in LONG_MEMORY.items()],
        "Medians of CPU time over 20 stocks of 5,000 days. Ours include standard errors and "
        "arch's do not.",
    )


if __name__ == "__main__":
    main()
