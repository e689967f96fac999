"""Coverage of 95% intervals, and how often fits converge."""

from functools import partial

import numpy as np
from common import GARCH, LAWS, coverage, draw, each, parser, report, study

import statsmodels_ttgarch as tt

OURS = {"QMTTL": {"estimator": "qmttl"}, "MNWM": {"estimator": "mnwm"}}
RIVALS = {name: {"estimator": name, "level": "tail"} for name in ("LogLAD", "WLQML", "PQML")}


def covered(results, label, names):
    return [f"{share:.1%}" for share in coverage(results).loc[label, names]]


def variance_rows(samples):
    estimators = OURS | {"QMTTL, t": {"dist": "t"}, "QML": {"estimator": "qml"}} | RIVALS
    for law in ("Gaussian", "t5", "Pareto"):
        results = study(law, 2500, estimators, samples)
        for label in estimators:
            yield [law, label, *covered(results, label, ["omega", "alpha[1]", "beta[1]"])]


def mean_rows(samples):
    estimators = OURS | {"QMTTL, t": {"dist": "t"}}
    for law in ("skewed t", "skewed Pareto"):
        constant = study(law, 2500, estimators, samples, "constant", [0.05])
        arma = study(law, 2500, estimators, samples, "arma", [0.05, 0.5, 0.3])
        for label in estimators:
            yield [
                law,
                label,
                *covered(constant, label, ["mu"]),
                *covered(arma, label, ["Const", "y[1]", "theta[1]"]),
            ]


def convergence_rows(samples):
    for law in LAWS:
        status = study(law, 800, OURS, samples, "constant", [0.0]).status
        yield [law, *(f"{status.loc[label, 'converged'].mean():.2%}" for label in OURS)]


INTERVALS = [
    "default",
    "log",
    "bootstrap, percentile",
    "bootstrap, normal",
    '`dist="t"`',
    '`dist="t"`, log',
    '`trim="auto"`, log',
]


def interval_hits(law, seed):
    y = draw(law, 2500, seed)["data"]
    fit, t, auto = (
        tt.QMTTL(y, mean="zero", **options).fit()
        for options in ({}, {"dist": "t"}, {"trim": "auto"})
    )
    draws = fit.bootstrap(199, seed=[1, seed], progress=False)
    tables = [
        fit.conf_int(),
        fit.conf_int(method="log"),
        draws.conf_int(),
        draws.conf_int(method="normal"),
        t.conf_int(),
        t.conf_int(method="log"),
        auto.conf_int(method="log"),
    ]
    lower, upper = np.array([table.to_numpy()[:3] for table in tables]).transpose(2, 0, 1)
    return (lower <= GARCH) & (upper >= GARCH) & np.isfinite(upper - lower)


def interval_rows(samples):
    for law in ("t5", "Pareto"):
        shares = np.mean(each(partial(interval_hits, law), range(samples)), axis=0)
        for name, row in zip(INTERVALS, shares):
            yield [law, name, *(f"{share:.1%}" for share in row)]


if __name__ == "__main__":
    options = parser(__doc__, 4000)
    options.add_argument(
        "--intervals", action="store_true", help="compare kinds of interval instead"
    )
    arguments = options.parse_args()
    samples, note = arguments.samples, f"{arguments.samples:,} samples a row."
    if arguments.intervals:
        report(
            arguments,
            "intervals",
            ["errors", "interval", "omega", "alpha", "beta"],
            interval_rows(samples),
            note,
        )
    else:
        report(
            arguments,
            "coverage",
            ["errors", "estimator", "omega", "alpha", "beta"],
            variance_rows(samples),
            note,
        )
        header = ["errors", "estimator", "mu", "ARMA constant", "AR", "MA"]
        report(arguments, "coverage_of_means", header, mean_rows(samples), note)
        report(arguments, "convergence", ["errors", *OURS], convergence_rows(samples), note)
