"""Write the file of the present saved format, from simulated data. Run it once for each format."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._saved import FORMAT


def recursion(e, h, theta):
    return theta[0] + theta[1] * min(e * e, 25 * h) + theta[2] * h


def fits():
    dates = pd.bdate_range("2020-01-01", periods=400, tz="Europe/London")
    y = tt.simulate([0.05, 0.05, 0.15, 0.8, 5], 400, dist="t", seed=0)["data"].set_axis(dates)
    data = y.to_frame("y").assign(x=np.cos(np.arange(400)), day=dates.day_name())
    custom = tt.CustomVariance(recursion, "wab", [(1e-8, None), (0, 1), (0, 1)], [0.1, 0.1, 0.8])
    yield tt.QMTTL(y.iloc[:390], trim=tt.Trimming(20, 3)).fit().append(y.iloc[390:])
    yield tt.MNWM.from_formula("y ~ x + day", data, exog_vol="I(x ** 2)", transform="tukey").fit()
    yield tt.QMTTL(y.to_numpy(), mean="arma", vol="gjr", dist="t", cap=5).fit_constrained("nu = 5")
    yield tt.QMTTL(y.tz_localize(None).to_period("D"), vol=custom).fit()
    yield tt.PQML(y.set_axis(dates.strftime("%Y-%m-%d")), trim="weak").fit()
    yield tt.arch_model(y / 100, estimator="qml", rescale=True).fit(disp="off")


def figures(fit):
    return {
        "params": fit.params.tolist(),
        "bse": fit.bse.tolist(),
        "value_at_risk": np.asarray(fit.value_at_risk(0.05))[-3:].tolist(),
        "llf": fit.llf,
        "trimmed": int(fit.trimmed.sum()),
        "last": fit.model._sample.label(-1),
    }


if __name__ == "__main__":
    with Path(__file__).with_name(f"format_{FORMAT}.pkl").open("xb") as file:
        pickle.dump([(fit, figures(fit)) for fit in fits()], file, protocol=4)
