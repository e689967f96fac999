"""Intraday returns whose size depends on the time of day."""

import numpy as np
import pandas as pd
import pytest

import statsmodels_ttgarch as tt


def bars(days, minutes, seed=0):
    clock = pd.timedelta_range("9h30min", "15h59min", freq=f"{minutes}min")
    index = pd.DatetimeIndex(
        [day + time for day in pd.bdate_range("2024", periods=days) for time in clock]
    )
    series = tt.simulate([0.02, 0.08, 0.9, 5], len(index), mean="zero", dist="t", seed=seed)
    return series["data"].set_axis(index.tz_localize("America/New_York"))


def with_opening_gap(r):
    return r * np.where(r.index.strftime("%H:%M") == "09:30", 4, 1)


@pytest.mark.parametrize(("days", "minutes"), [(6, 1), (60, 1), (25, 5), (250, 30), (500, 195)])
def test_bars_with_no_pattern_draw_no_warning(days, minutes):
    for seed in range(5):
        r = bars(days, minutes, seed)
        r.iloc[78] = -60
        assert not any("time of day" in note for note in tt.QMTTL(r, cap=5).fit().notes)


def test_an_opening_gap_is_noticed_and_the_advice_mends_it():
    r = with_opening_gap(bars(250, 15))
    opening = r.index.strftime("%H:%M") == "09:30"
    with pytest.warns(tt.DataWarning, match=r"at 09:30 are [34]\.\d times.*groupby"):
        fit = tt.QMTTL(r).fit()
    assert fit.converged and "time of day" in " ".join(fit.notes)
    assert (-r > fit.value_at_risk(suspects="keep"))[opening].mean() > 0.1
    size = r.abs().groupby(r.index.time).transform("mean")
    mended = size * tt.QMTTL(r / size).fit().value_at_risk(suspects="keep")
    assert (-r > mended)[opening].mean() < 0.03
    tt.QMTTL(r, exog_vol=opening * 1.0)


def test_a_u_shape_shows_in_a_few_days_and_on_every_path():
    r = bars(15, 1)
    r *= 1 + 2 * np.exp(-(60 * r.index.hour + r.index.minute - 570).to_numpy() / 40)
    for call in (
        lambda: tt.MNWM(r.set_axis(r.index.strftime("%Y-%m-%d %H:%M"))),
        lambda: tt.arch_model(r).fit(disp="off"),
        lambda: tt.fit_many({"a": r}),
        lambda: tt.rolling_forecast(r, 5000, 1000),
    ):
        with pytest.warns(tt.DataWarning, match="time of day"):
            call()
