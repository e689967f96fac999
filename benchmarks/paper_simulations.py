"""Tables 1 and 2 of Hill (2015), rebuilt and set beside the printed figures.

The paper drew 10,000 samples: pass --samples 10000 to do the same.
"""

import math
from functools import partial

from common import GARCH, parser, report
from paper_figures import TABLE_1, TABLE_2

import statsmodels_ttgarch as tt

UNIT_MEAN_SIZE = "WLQML, mean size 1"
ESTIMATORS = {
    "QMTTL-SA": {"trim": "strong", "level": "trimmed"},
    "QMTTL-WA": {"trim": "weak", "level": "trimmed"},
    "QMTTL-S": {"trim": "symmetric", "level": "trimmed"},
    "MNWM-I": {"estimator": "mnwm"},
    "MNWM-T": {"estimator": "mnwm", "transform": "tukey", "widen": False},
    "MNWM-E": {"estimator": "mnwm", "transform": "exponential", "widen": False},
    "WLQML": {"estimator": "wlqml"},
    UNIT_MEAN_SIZE: {"estimator": "wlqml"},
    "PQML 3": {"estimator": "pqml", "index": 3.0},
    "PQML 3.5": {"estimator": "pqml"},
    "PQMTTL-SA": {"estimator": "pqml", "trim": "strong"},
    "PQMTTL-WA": {"estimator": "pqml", "trim": "weak"},
    "PQMTTL-S": {"estimator": "pqml", "trim": "symmetric"},
    "Log-LAD": {"estimator": "loglad"},
    "QML": {"estimator": "qml"},
}
CELLS = [("Pareto", 100), ("Pareto", 800), ("Gaussian", 100), ("Gaussian", 800)]
NULLS = (0.9, 0.7, 0.5)


def errors(law, unit_mean_size, rng, size):
    if law == "Gaussian":
        return rng.standard_normal(size) * (math.sqrt(math.pi / 2) if unit_mean_size else 1)
    # P(|u| > a) = (1 + a) ** -2.5 has E|u| = 2/3 and E u^2 = 8/3.
    return (
        rng.pareto(2.5, size)
        * rng.choice([-1, 1], size)
        / (2 / 3 if unit_mean_size else math.sqrt(8 / 3))
    )


def cell(law, nobs, samples, backcast):
    """One study for each estimator's label."""
    studies = {}
    for rescaled in (False, True):
        chosen = {
            label: options | {"backcast": backcast}
            for label, options in ESTIMATORS.items()
            if (label == UNIT_MEAN_SIZE) == rescaled
        }
        study = tt.monte_carlo(
            GARCH,
            nobs,
            chosen,
            replications=samples,
            mean="zero",
            errors=partial(errors, law, rescaled),
            burn=19 * nobs,
            seed=0,
            n_jobs=-1,
        )
        studies |= dict.fromkeys(chosen, study)
    return studies


def rows(studies, position):
    for label in ESTIMATORS:
        study = studies[label]
        beta = study.summary().loc[(label, "beta[1]")]
        printed_1, printed_2 = (
            table[label][3 * position : 3 * position + 3] for table in (TABLE_1, TABLE_2)
        )
        ours = beta["bias"], beta["rmse"], beta["ks"]
        first = [f"{a:.{d}f} ({b:.{d}f})" for a, b, d in zip(ours, printed_1, (3, 3, 2))]
        pooled, own = (
            [
                study.rejection_rates({"beta[1]": null}, errors=kind).loc[label].item()
                for null in NULLS
            ]
            for kind in ("monte carlo", "own")
        )
        second = [f"{a:.3f} ({b:.3f})" for a, b in zip(pooled, printed_2)] + [
            f"{rate:.3f}" for rate in own
        ]
        yield [label, *first, int(beta["failed"]), int(beta["no_se"])], [label, *second]


if __name__ == "__main__":
    options = parser(__doc__, 1000)
    options.add_argument(
        "--backcast", default="omega", help='"omega" is the paper\'s, "smoothed" our default'
    )
    options.add_argument("--nobs", type=int, nargs="+", choices=(100, 800), default=(100, 800))
    arguments = options.parse_args()
    note = f"{arguments.samples:,} samples; the paper's figures are in parentheses."
    for position, (law, nobs) in enumerate(CELLS):
        if nobs not in arguments.nobs:
            continue
        first, second = zip(*rows(cell(law, nobs, arguments.samples, arguments.backcast), position))
        name = f"{law.lower()}_{nobs}" + f"_{arguments.backcast}" * (arguments.backcast != "omega")
        report(
            arguments,
            f"table_1_{name}",
            ["", "bias", "RMSE", "KS", "not converged", "no s.e."],
            first,
            note,
        )
        header = [
            "",
            *(f"beta = {null}" for null in NULLS),
            *(f"own s.e., {null}" for null in NULLS),
        ]
        if arguments.backcast == "omega":
            report(arguments, f"table_2_{name}", header, second, note)
