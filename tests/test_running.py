"""Workers and clusters."""

import os
import threading
import time

import joblib
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import statsmodels_ttgarch as tt
from statsmodels_ttgarch import _running


def all_workflows(returns, n_jobs):
    panel = pd.DataFrame({i: returns.shift(i) for i in range(0, 600, 100)})
    return [
        tt.fit_many(panel, n_jobs=n_jobs).params,
        tt.rolling_forecast(returns, 1000, 40, n_jobs=n_jobs).forecasts,
        tt.QMTTL(returns).fit().bootstrap(12, seed=0, n_jobs=n_jobs).draws,
        tt.monte_carlo([0, 0.05, 0.1, 0.85], 500, replications=12, seed=0, n_jobs=n_jobs).params,
    ]


def assert_same(tables, expected):
    # Code that was just compiled can differ from its cached copy in the last bit.
    for ours, serial in zip(tables, expected, strict=True):
        pd.testing.assert_frame_equal(ours, serial, check_exact=False, rtol=1e-12, atol=1e-14)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_results_do_not_depend_on_the_workers(returns, backend, monkeypatch):
    monkeypatch.setattr(_running, "_SECONDS_TO_START", 0.0)
    monkeypatch.setattr(_running, "_SECONDS_TO_JUDGE", 0.0)
    with joblib.parallel_config(backend=backend):
        parallel = all_workflows(returns, 2)
    assert_same(parallel, all_workflows(returns, 1))


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_results_and_survives_a_lost_worker(returns):
    def study():
        return tt.monte_carlo(
            [0, 0.05, 0.1, 0.85], 2500, replications=600, seed=0, n_jobs=-1, progress=False
        ).params

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim, killed = next(iter(cluster.workers.values())), []

        def kill_while_busy():
            deadline = time.monotonic() + 60
            while not killed and time.monotonic() < deadline:
                if client.processing().get(victim.worker_address):
                    killed.append(victim.pid)
                    os.kill(victim.pid, 9)
                time.sleep(0.01)

        with joblib.parallel_config(backend="dask"):
            on_cluster = all_workflows(returns, -1)
            killer = threading.Thread(target=kill_while_busy)
            killer.start()
            interrupted = study()
            killer.join()
    assert killed
    assert_same(on_cluster, all_workflows(returns, 1))
    with joblib.parallel_config(backend="sequential"):
        assert_same([interrupted], [study()])


def test_the_bar_shows_on_long_work_only(monkeypatch, capsys):
    def shown(**options):
        assert _running.run_all(abs, [-1, -2], 1, label="work", **options) == [1, 2]
        return "work" in capsys.readouterr().err

    assert not shown(progress=True)
    monkeypatch.setattr(_running, "_SECONDS_BEFORE_BAR", 0)
    assert shown(progress=True)
    assert not shown(progress=False)


def test_short_work_starts_no_processes(monkeypatch):
    monkeypatch.setattr(_running, "_WORKERS", _running._Workers())
    monkeypatch.setattr(_running, "_SECONDS_TO_START", 1e6)
    assert set(_running.run_all(lambda _: os.getpid(), range(30), 2, False, "")) == {os.getpid()}


@pytest.mark.slow
def test_short_work_uses_processes_that_are_already_running(monkeypatch):
    def processes(start):
        def job(_):
            time.sleep(0.04)
            return os.getpid()

        monkeypatch.setattr(_running, "_SECONDS_TO_START", start)
        return set(_running.run_all(job, range(12), 2, False, ""))

    monkeypatch.setattr(_running, "_WORKERS", _running._Workers())
    assert processes(start=1e6) == {os.getpid()}
    assert len(processes(start=0.0)) > 1
    assert len(processes(start=1e6)) > 1


def test_series_come_back_from_workers_on_their_own_dates(returns, monkeypatch):
    monkeypatch.setattr(_running, "_SECONDS_TO_START", 0.0)
    # The first series is fitted in this process, before any worker starts.
    columns = {"first": returns, "whole": returns, "late": returns.shift(300), "single": returns}
    panel = pd.DataFrame(columns).astype({"single": "float32"})
    many = tt.fit_many(panel, n_jobs=2)
    expected = {name: tt.QMTTL(series).fit() for name, series in panel.items()}
    panel.iloc[:, :3] = 0.0
    for name, fit in expected.items():
        pd.testing.assert_series_equal(many[name].std_resid, fit.std_resid)
