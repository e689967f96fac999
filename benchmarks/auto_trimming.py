"""trim="auto" against the fixed presets: median error of the variance path, and coverage."""

from common import LAWS, coverage, parser, report, study

PRESETS = ("strong", "weak", "symmetric")
ESTIMATORS = {trim: {"trim": trim} for trim in (*PRESETS, "auto")} | {
    "MNWM": {"estimator": "mnwm"},
    "MNWM auto": {"estimator": "mnwm", "trim": "auto"},
}

if __name__ == "__main__":
    arguments, rows = parser(__doc__, 2000).parse_args(), []
    for law in LAWS:
        for nobs in (800, 2500):
            results = study(law, nobs, ESTIMATORS, arguments.samples)
            error = results.status["path_error"].groupby("estimator").median()
            worst = coverage(results).min(axis=1)
            ratios = [
                error["auto"] / error[list(PRESETS)].min(),
                error["auto"] / error["strong"],
                error["MNWM auto"] / error["MNWM"],
            ]
            rows.append(
                [
                    law,
                    nobs,
                    *(f"{r:.2f}" for r in ratios),
                    *(f"{worst[key]:.1%}" for key in ("strong", "auto", "MNWM auto")),
                ]
            )
    header = [
        "errors",
        "n",
        "auto / best preset",
        "auto / default",
        "MNWM auto / default",
        "coverage, default",
        "coverage, auto",
        "coverage, MNWM auto",
    ]
    report(arguments, "auto_trimming", header, rows, f"{arguments.samples:,} samples a row.")
