"""Coverage, width and cost of 95% score intervals, beside the default ones."""

from functools import partial

import numpy as np
from common import GARCH, LAWS, draw, each, parser, report, timed

import statsmodels_ttgarch as tt

SIZES = (500, 1000, 2500)
TRUTH = np.array([*GARCH, sum(GARCH[1:])])


def one_sample(law, nobs, seed):
    """The ends of the default and the score intervals, and the seconds that the second took."""
    fit = tt.QMTTL(draw(law, nobs, seed)["data"].to_numpy(), mean="zero").fit()
    if not fit.converged:
        return np.full((2, TRUTH.size, 2), np.nan), np.nan
    tables = []
    for method in ("normal", "score"):
        limits, seconds = timed(partial(fit.conf_int, method=method))
        persistence = fit.derived(method=method).loc["persistence", ["lower", "upper"]]
        tables.append(np.vstack([limits, persistence]))
    return np.array(tables), seconds


def cell(law, nobs, samples):
    ends, seconds = map(np.array, zip(*each(partial(one_sample, law, nobs), range(samples))))
    lower, upper = ends[..., 0], ends[..., 1]
    default, score = ((lower <= TRUTH) & (upper >= TRUTH) & np.isfinite(upper - lower)).mean(axis=0)
    ratios = ((upper - lower)[:, 1] / (upper - lower)[:, 0])[:, :3]
    widths = [[f"{r:.2f}" for r in row] for row in np.nanquantile(ratios, [0.5, 0.9], axis=0)]
    return (
        [law, nobs, *(f"{d:.0%} / {s:.1%}" for d, s in zip(default, score))],
        [law, nobs, *map("{} ({})".format, *widths), f"{np.nanmedian(seconds):.3f}"],
        seconds,
    )


if __name__ == "__main__":
    arguments = parser(__doc__, 1000).parse_args()
    covered, widths, seconds = zip(*(cell(w, n, arguments.samples) for w in LAWS for n in SIZES))
    header, seconds = ["errors", "n", "omega", "alpha", "beta"], np.concatenate(seconds)
    note = (
        f"{arguments.samples:,} samples a row. An unbounded interval counts as a miss, and so do "
        f"those of the {np.isnan(seconds).sum()} fits that did not converge."
    )
    report(arguments, "score_coverage", [*header, "persistence"], covered, note)
    note = (
        "Of all the calls, 99% took under "
        f"{np.nanquantile(seconds, 0.99):.2f} s and the slowest {np.nanmax(seconds):.2f} s."
    )
    report(arguments, "score_widths", [*header, "seconds"], widths, note)
