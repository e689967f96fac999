"""Portfolios of 19 real stocks: ticks, out-of-sample value at risk, and minimum variance."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import scivol
from common import each, parser, report, stocks
from sklearn.covariance import ledoit_wolf

import statsmodels_ttgarch as tt

# RRC's price stood still for months at a time, so it has no fit in the early windows.
RETURNS = pd.DataFrame(stocks()).drop(columns="RRC")
EQUAL = pd.Series(1 / RETURNS.shape[1], RETURNS.columns)
WINDOW, HELD = 1000, 250


def with_ticks(returns, seed):
    """Ten returns of -50, each in another stock and on any day."""
    rng, values = np.random.default_rng(seed), returns.to_numpy(copy=True)
    values[rng.choice(len(values), 10), rng.choice(values.shape[1], 10, replace=False)] = -50.0
    return pd.DataFrame(values, returns.index, returns.columns)


def next_risk(returns, options):
    book = tt.DCC(returns, **options).fit(progress=False).portfolio(EQUAL)
    var = book.value_at_risk(0.01, horizon=10, simulations=20_000)
    return np.array([var.iloc[0], var.iloc[-1], book.expected_shortfall(0.025, horizon=1).item()])


def tick_moves(options, start):
    clean = RETURNS.iloc[start : start + 1500]
    return next_risk(with_ticks(clean, start), options) / next_risk(clean, options) - 1


def tick_rows():
    for label, options in (("`cap=5`", {"cap": 5}), ("no cap", {})):
        moves = np.abs(each(partial(tick_moves, options), range(0, len(RETURNS) - 1499, 200)))
        yield [label, len(moves), *(f"{np.median(m):.1%}, {m.max():.1%}" for m in moves.T)]


def backtest(options):
    return tt.rolling_forecast(RETURNS, WINDOW, 50, weights=EQUAL, progress=False, **options)


def backtest_rows():
    models = {
        "`cap=5`": {"cap": 5},
        '`estimator="auto"`': {"estimator": "auto"},
        '`cap=5, correlation="constant"`': {"cap": 5, "correlation": "constant"},
    }
    for label, run in zip(models, each(backtest, models.values())):
        shares = (f"{run.exceptions(level).mean():.2%}" for level in (0.01, 0.05))
        tests = (f"{test.pvalue:.3f}" for test in (run.christoffersen(), run.acerbi_szekely()))
        yield [label, len(run.scored), *shares, *tests, f"{run.qlike:.3f}", f"{run.fz_loss():.3f}"]


def ours(returns, **options):
    fit = tt.DCC(returns.iloc[:WINDOW], **options).fit(progress=False)
    history = fit.append(returns.iloc[WINDOW:]).conditional_covariance(assets=returns.columns)
    return history.to_numpy().reshape(len(returns), -1, returns.shape[1])[WINDOW:]


def scivols(returns):
    """It cannot filter new data, so its own recursions are continued here at its estimates."""
    fit = scivol.DCC(1, 1).fit(returns.iloc[:WINDOW], n_jobs=1)
    (a,), (b,) = fit.params.a, fit.params.b
    omega, alpha, beta = np.array([part.params for part in fit.univariate_results]).T
    h, q, found = np.array([part.sigma2.iloc[0] for part in fit.univariate_results]), fit.Qbar, []
    for y in returns.to_numpy():
        scales, z = np.sqrt(h / q.diagonal()), y / np.sqrt(h)
        found.append(q * np.outer(scales, scales))
        q, h = (1 - a - b) * fit.Qbar + a * np.outer(z, z) + b * q, omega + alpha * y**2 + beta * h
    assert np.allclose(found[WINDOW], fit.forecast(1)["residual_covariance"][0], rtol=1e-3)
    return np.array(found[WINDOW:])


def ewma(returns, decay):
    found = [returns.iloc[:WINDOW].cov().to_numpy()]
    for y in returns.to_numpy()[:-1]:
        found.append(decay * found[-1] + (1 - decay) * np.outer(y, y))
    return np.array(found[WINDOW:])


def shrunk(returns):
    """Of the last window, renewed every five days."""
    values = returns.to_numpy()
    return np.repeat([ledoit_wolf(values[t : t + WINDOW])[0] for t in range(0, HELD, 5)], 5, axis=0)


COVARIANCES = {
    "DCC, `cap=5`": partial(ours, cap=5),
    'DCC, `estimator="auto"`': partial(ours, estimator="auto"),
    "constant correlation, `cap=5`": partial(ours, cap=5, correlation="constant"),
    "scivol's DCC": scivols,
    "EWMA, 0.94": partial(ewma, decay=0.94),
    "EWMA, 0.99": partial(ewma, decay=0.99),
    "Ledoit-Wolf": shrunk,
}


def realised(label, start):
    """Clean and with ticks: the minimum variance, and the QLIKE of the equal-weight portfolio."""
    clean = RETURNS.iloc[start : start + WINDOW + HELD]
    outcomes, scores = clean.to_numpy()[WINDOW:], []
    for seen in (clean, with_ticks(clean, start)):
        matrices = COVARIANCES[label](seen)
        weights = np.linalg.inv(matrices).sum(axis=2)
        best = (weights * outcomes).sum(axis=1) / weights.sum(axis=1)
        variance = matrices.mean(axis=(1, 2))
        qlike = np.log(variance) + outcomes.mean(axis=1) ** 2 / variance
        scores.append([np.mean(best**2), qlike.mean()])
    return np.ravel(scores, "F")


def variance_rows():
    for label in COVARIANCES:
        starts = range(0, len(RETURNS) - WINDOW - HELD + 1, HELD)
        scores = np.mean(each(partial(realised, label), starts), axis=0)
        yield [label, *(f"{score:.3f}" for score in scores)]


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--only", choices=["ticks", "backtest", "variance"], help="one table")
    arguments = options.parse_args()
    warnings.simplefilter("ignore")
    tables = {
        "ticks": (tick_rows, "fit|windows|1-day VaR 1%|10-day VaR 1%|1-day ES 2.5%"),
        "backtest": (
            backtest_rows,
            "fit|days|beyond VaR 1%|beyond VaR 5%|Christoffersen p, 1%|Acerbi-Szekely p, 1%|QLIKE|"
            "FZ loss, 1%",
        ),
        "variance": (
            variance_rows,
            "covariance|least variance, clean|with ticks|equal-weight QLIKE, clean|with ticks",
        ),
    }
    for name, (rows, header) in tables.items():
        if arguments.only in (None, name):
            report(arguments, f"portfolio_{name}", header.split("|"), rows())
