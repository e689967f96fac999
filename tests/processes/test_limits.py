"""Stated limits, the memory that is available, and the roots of long lag polynomials."""

import subprocess
import sys

import numpy as np
import pytest

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import _memory
from statsmodels_ttgarch._processes.roots import is_stable, roots_nearly_cancel


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: tt.AR(10**9), "1,000"),
        (lambda: tt.AR(range(1, 10**9)), "1,000"),
        (lambda: tt.HAR([1, 10**9]), "100,000"),
        (lambda: tt.ARMA(1, 10**9), "1,000"),
        (lambda: tt.GARCH(q=10**9), "1,000"),
        (lambda: tt.HARCH(10**9), "1,000"),
        (lambda: tt.FIGARCH(truncation=10**9), "100,000"),
        (lambda: tt.MIDASHyperbolic(10**9), "100,000"),
        (lambda: tt.RiskMetrics2006(kmax=10**9), "100"),
        (lambda: tt.simulate([], 5, exog=np.ones((5, 2001))), "2,000"),
    ],
)
def test_a_model_past_a_limit_is_refused(make, limit):
    with pytest.raises(ValueError, match=f"above the limit of {limit}\\."):
        make()


def test_a_forecast_past_a_limit_is_refused(returns):
    fit = tt.QMTTL(returns).fit()
    for call in (fit.forecast, fit.value_at_risk, fit.plot_forecast, fit.predict):
        with pytest.raises(ValueError, match="horizon is 10,000,000, above the limit of 100,000"):
            call(horizon=10**7)
    with pytest.raises(ValueError, match="simulations .* limit of 100,000,000"):
        fit.forecast(method="simulation", simulations=10**9)


@pytest.mark.parametrize(
    ("own", "folder", "files"),
    [
        ("0::/a/b", "a", ("memory.max", "memory.current", "inactive_file")),
        ("0::/", "", ("memory.max", "memory.current", "inactive_file")),
        (
            "3:cpu:/x\n2:memory:/docker/1",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ),
    ],
)
def test_a_containers_room_is_its_limit_less_its_usage(tmp_path, monkeypatch, own, folder, files):
    (tmp_path / "own").write_text(own)
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "memory.max").write_text("max\n")
    (tmp_path / folder).mkdir(exist_ok=True)
    (tmp_path / folder / files[0]).write_text("9000000\n")
    (tmp_path / folder / files[1]).write_text("7000000\n")
    (tmp_path / folder / "memory.stat").write_text(f"anon 5\n{files[2]} 1000000\n")
    monkeypatch.setattr(_memory, "_GROUP_ROOT", tmp_path)
    monkeypatch.setattr(_memory, "_OWN_GROUPS", tmp_path / "own")
    assert _memory.available_memory() == 3e6


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_request_past_ulimit_is_refused_by_name():
    script = (
        "import resource, psutil, statsmodels_ttgarch as tt;"
        "size = psutil.Process().memory_info().vms + 300_000_000;"
        "resource.setrlimit(resource.RLIMIT_AS, (size, size));"
        "tt.simulate([0, .1, .1, .8], 10**7)"
    )
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "needs about 0.80 GB of memory" in error


def test_stability_agrees_with_the_roots():
    rng = np.random.default_rng(0)
    cases = [rng.normal(0, 0.7 / size**0.5, size) for size in rng.integers(1, 40, 300)]
    truth = [np.abs(np.roots(np.r_[1, -weights])).max() < 1 for weights in cases]
    assert [is_stable(weights) for weights in cases] == truth
    assert 50 < sum(truth) < 250
    assert is_stable(np.empty(0)) and not is_stable(np.array([0.5, 0.5]))


@pytest.mark.parametrize(("seasonal", "stable"), [(0.99, True), (1.01, False)])
def test_stability_at_5000_lags(seasonal, stable):
    polynomial = np.convolve([1, -1.2, 0.5], np.r_[1, np.zeros(4997), seasonal])
    assert is_stable(-polynomial[1:]) == stable


def test_cancelling_roots():
    assert roots_nearly_cancel(np.array([0.5]), np.array([-0.52]))
    assert not roots_nearly_cancel(np.array([0.5]), np.array([0.5]))
