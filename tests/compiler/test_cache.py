"""The disk cache of compiled code."""

import os
import subprocess
import sys

import numpy as np
import pytest

import statsmodels_ttgarch as tt

FILTER = (
    "import numpy as np, statsmodels_ttgarch as tt; y = np.cos(np.arange(300.0) ** 2); "
    "print(tt.QML(y).loglike([0, .1, .1, .8]))"
)


def run(cache, prelude="", **variables):
    environment = os.environ | {"STATSMODELS_TTGARCH_CACHE": str(cache), **variables}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", prelude + FILTER]
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout


def expected():
    return str(tt.QML(np.cos(np.arange(300.0) ** 2)).loglike([0, 0.1, 0.1, 0.8]))


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    assert expected() in run(tmp_path)
    for suffix, damage in [
        ("nbi", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: data[:1000] + bytes(500) + data[1500:]),
    ]:
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        log = run(tmp_path, NUMBA_DEBUG_CACHE="1")
        assert expected() in log and "data saved" in log
    assert "data saved" not in run(tmp_path, NUMBA_DEBUG_CACHE="1")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_full_disk_costs_no_fit(tmp_path):
    full = (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000)); "
    )
    assert expected() in run(tmp_path, "import sys; sys.dont_write_bytecode = True; " + full)
    assert list(tmp_path.glob("*.py")) and not list(tmp_path.rglob("*.nbc"))


def test_new_constants_compile_nothing_new(returns, tmp_path, monkeypatch):
    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path))
    e = returns.to_numpy()
    for limit in (3.0, 4.5, 1e-7, 1e22):
        vol = tt.CustomVariance(
            lambda e, h, p, k=limit: p[0] + p[1] * min(e * e, k) + p[2] * np.tanh(h),
            "wab",
            [(0, None)] * 3,
            [0.1, 0.1, 0.8],
        )
        h = tt.QML(e, mean="zero", vol=vol).filter([0.1, 0.2, 0.7]).conditional_volatility ** 2
        assert np.allclose(h[1:], (0.1 + 0.2 * np.minimum(e * e, limit) + 0.7 * np.tanh(h))[:-1])
    assert len(list(tmp_path.glob("*.py"))) == 1
