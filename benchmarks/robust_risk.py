"""Risk figures on real series: with planted ticks, on clean windows, and under EGARCH."""

import warnings
from functools import partial

import arch
import numpy as np
from arch.data import nasdaq, sp500
from common import each, indices_and_oil, parser, report, stocks, windows

import statsmodels_ttgarch as tt

SERIES = stocks() | indices_and_oil()
FIGURES = ["one-day 1% VaR", "one-day 2.5% shortfall", "10-day 1% VaR", "10-day 2.5% shortfall"]
TICKS = (-50.0, 100.0, -99.99)


def figures(fit):
    options = {"horizon": 10, "cumulative": True, "simulations": 20_000, "seed": 0}
    var, shortfall = fit.value_at_risk(0.01, **options), fit.expected_shortfall(0.025, **options)
    return np.array([var.iloc[0], shortfall.iloc[0], var.iloc[-1], shortfall.iloc[-1]])


def with_ticks(y, seed):
    rng, ticked = np.random.default_rng(seed), y.copy()
    days = rng.choice(len(y) - 60, rng.integers(1, 4), replace=False)
    ticked.iloc[days] = rng.choice(TICKS, days.size)
    return ticked


def last_day(y, cap):
    try:
        run = tt.rolling_forecast(y, len(y) - 40, 25, levels=(0.01, 0.025), cap=cap, progress=False)
    except ValueError:  # every refit failed, on stale prices; that counts as a miss
        return np.full(2, np.nan)
    return run.forecasts[["VaR 1%", "ES 2.5%"]].to_numpy()[-1]


def tick_ratios(cap, case):
    """Ticked over clean, for a fit, for a panel's member, and for a backtest's last day."""
    seed, y = case
    pair = {"clean": y, "ticked": with_ticks(y, seed)}
    single = [figures(tt.QMTTL(series, cap=cap).fit()) for series in pair.values()]
    many = tt.fit_many(pair, cap=cap, progress=False)
    last = [last_day(series, cap) for series in pair.values()]
    panel = figures(many["ticked"]) / figures(many["clean"])
    return [*single[1] / single[0], *panel, *last[1] / last[0]]


def tick_rows():
    cases = list(enumerate(windows(SERIES, 790, 1500) + windows(SERIES, 1500, 2200)))
    labels = [(kind, name) for kind in ("fit", "`fit_many`") for name in FIGURES]
    labels += [("backtest", name) for name in FIGURES[:2]]
    moves = [np.abs(np.array(each(partial(tick_ratios, cap), cases)) - 1) for cap in (5, None)]
    for label, capped, plain in zip(labels, *(move.T for move in moves)):
        cells = (
            np.nanmedian(capped),
            np.nanmax(capped),
            np.mean(capped <= 0.25),
            np.mean(plain <= 0.25),
        )
        yield [*label, *(f"{cell:.1%}" for cell in cells)]


def clean_window(cap, y):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        fit = tt.QMTTL(y, cap=cap).fit()
        in_fit = bool(said)
        fit.value_at_risk(0.01, horizon=10, seed=0), fit.expected_shortfall(0.025, horizon=1)
    has_crash = any(note.startswith("Extreme moves") for note in fit.notes)
    return (fit.std_resid**2).mean(), in_fit, has_crash, fit.suspects.size > 0, bool(said)


def clean_rows():
    cases = windows(SERIES, 1000, 350)
    for cap in (None, 5):
        squares, *flags = np.array(each(partial(clean_window, cap), cases)).T
        yield [cap, len(cases), f"{squares.min():.2f}", *(f"{flag.mean():.1%}" for flag in flags)]


# The factors by which each error multiplies the gross returns of one day and of the next.
ERRORS = {
    "one price 20% too low": (0.8, 1 / 0.8),
    "one price 50% too high": (1.5, 1 / 1.5),
    "one price ten times too high": (10, 1 / 10),
    "a missed 3-for-2 split": (2 / 3, 1),
    "a missed 2-for-1 split": (1 / 2, 1),
    "a missed 3-for-1 split": (1 / 3, 1),
    "a missed 1-for-5 split": (5, 1),
}


def verdict(factors, case):
    """Whether an error on one day is named as a suspect, and whether it is taken for a crash."""
    seed, y = case
    day = np.random.default_rng(seed).integers(len(y) - 1)
    gross = 1 + y / 100
    gross.iloc[day : day + 2] *= factors
    fit = tt.QMTTL(100 * (gross - 1), cap=5).fit()
    crashes = " ".join(note for note in fit.notes if note.startswith("Extreme moves"))
    return y.index[day] in fit.suspects.index, f"{y.index[day]:%Y-%m-%d}" in crashes


def error_rows():
    cases = list(enumerate(windows(SERIES, 1000, 700)))
    for name, factors in ERRORS.items():
        suspect, crash = np.mean(each(partial(verdict, factors), cases), axis=0)
        yield [name, *(f"{share:.0%}" for share in (suspect, crash, 1 - suspect - crash))]


def with_wrong(prices, field, day, factor):
    """The bars with one high, low or close multiplied by a factor."""
    bars = {name: getattr(prices, name).copy() for name in ("open", "high", "low", "close")}
    bars[field].iloc[day] *= factor
    return tt.Prices(**bars)


def moves_by_bad_bar(field, factor, case):
    """How far one wrong price moves GJR's estimates, and auto's volatility for the next day."""
    seed, prices = case
    day = np.random.default_rng(seed).integers(1, len(prices) - 2)
    spoilt = with_wrong(prices, field, day, factor)
    clean, wrong = (
        tt.QMTTL(bars, vol="gjr", news="range", cap=5).fit() for bars in (prices, spoilt)
    )
    in_errors = ((wrong.params - clean.params) / clean.bse).abs().max()
    before, after = (tt.auto(bars).conditional_volatility.iloc[day] for bars in (prices, spoilt))
    return in_errors, after / before


def bad_bar_rows():
    indices = [tt.read_prices(data.load()) for data in (sp500, nasdaq)]
    stretches = [p[start : start + 1001] for p in indices for start in range(0, 4001, 100)]
    for field, factors in {
        "high": (1.03, 1.1, 10),
        "low": (0.97, 0.9, 0.1),
        "close": (0.9, 0.1),
    }.items():
        for factor in factors:
            moves = each(partial(moves_by_bad_bar, field, factor), enumerate(stretches))
            in_errors, ratios = np.transpose(moves)
            cells = (np.median(in_errors), in_errors.max(), np.median(ratios), ratios.max())
            yield [f"{field} times {factor}", *(f"{cell:.2f}" for cell in cells)]


def egarch_run(window, y):
    design = {"window": window, "refit_every": 50, "progress": False}
    egarch = tt.rolling_forecast(y, vol=tt.EGARCH(1, 1, 1), **design)
    ratios = egarch.volatility / tt.rolling_forecast(y, vol="gjr", **design).volatility
    failed = 1 - egarch.status["converged"].mean()
    apart = ((ratios < 0.25) | (ratios > 4)).sum()
    return (
        apart,
        len(ratios),
        ratios.min(),
        ratios.max(),
        egarch.status["replaced"].sum() / len(ratios),
        failed,
    )


def egarch_rows():
    for window in (250, 500):
        runs = each(partial(egarch_run, window), SERIES.values())
        apart, count, low, high, *shares = np.array(runs).T
        yield [
            window,
            f"{apart.sum():.0f} of {count.sum():,.0f}",
            f"{low.min():.2f} to {high.max():.2f}",
            *(f"{s.mean():.2%}" for s in shares),
        ]


def quantile_losses(y):
    """Each day's 1% loss after a 1,000-day fit: arch's, ours, and ours with a cap."""
    fits = (arch.arch_model(y), tt.arch_model(y), tt.arch_model(y, cap=5))
    for fit in (model.fit(disp="off", last_obs=1000) for model in fits):
        sd = np.sqrt(fit.forecast(start=999).variance.to_numpy()[:-1, 0])
        margin = y.to_numpy()[1000:] - fit.params["mu"] - fit.std_resid.quantile(0.01) * sd
        yield np.mean(margin * (0.01 - (margin < 0)))


def sudden_rise(factor, y):
    """The mean losses over 20 days after volatility is multiplied overnight."""
    return list(quantile_losses(y * np.repeat([1, factor], [1000, 20])))


def explosion_rows():
    cases = [y / y.std() for y in windows(SERIES, 1020, 1000) if (y == 0).mean() < 0.15]
    for factor in (1, 3, 10, 30):
        losses = np.mean(each(partial(sudden_rise, factor), cases), axis=0)
        yield [factor, *(f"{loss / losses[0]:.2f}" for loss in losses[1:])]


TABLES = {
    "ticks_and_risk": (
        ["path", "figure", "median move", "largest", "within 25%", "within 25% with no cap"],
        tick_rows,
    ),
    "clean_windows": (
        [
            "cap",
            "windows",
            "least mean z²",
            "fit warns",
            "has a crash",
            "has a suspect",
            "fit or a figure warns",
        ],
        clean_rows,
    ),
    "errors_and_crashes": (["error", "a suspect", "taken for a crash", "not far out"], error_rows),
    "bad_bars": (
        ["error", "estimates: median move", "largest", "next volatility: median ratio", "largest"],
        bad_bar_rows,
    ),
    "rolling_egarch": (
        [
            "window",
            "beyond a factor of 4 from GJR",
            "ratios",
            "forecasts replaced",
            "refits failed",
        ],
        egarch_rows,
    ),
    "cost_of_a_cap": (["volatility times", "no cap", "`cap=5`"], explosion_rows),
}

if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("tables", nargs="*", default=TABLES)
    arguments = options.parse_args()
    for name in arguments.tables:
        header, rows = TABLES[name]
        report(arguments, name, header, rows())
