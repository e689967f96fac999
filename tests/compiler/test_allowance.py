"""Small work is interpreted. Large work is compiled, and so is small work that keeps recurring."""

import os
import subprocess
import sys

import pytest

from statsmodels_ttgarch import _running
from statsmodels_ttgarch._compiler import allowance


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path))
    monkeypatch.delenv(allowance.COMPILE_VARIABLE, raising=False)


def interprets(seconds):
    """Whether a new run that has this much to interpret begins by doing so."""
    run = allowance.Allowance()
    if not run.is_left():
        return False
    run.spent += seconds
    run.record()
    return True


def test_a_nightly_script_is_compiled_in_the_end_and_stays_so():
    nights = [interprets(3.0) for _ in range(8)]
    assert nights == [True] * 4 + [False] * 4


def test_a_script_that_is_quicker_than_loading_code_is_never_compiled():
    assert all(interprets(0.3) for _ in range(100))


def test_a_long_run_turns_to_compiling_and_later_runs_follow():
    run = allowance.Allowance()
    assert run.is_left()
    run.spent += 100
    assert not run.is_left()
    assert not interprets(0.1)


@pytest.mark.parametrize(("jobs", "interpreted"), [(5, 5), (500, 1)])
def test_many_jobs_are_compiled_after_the_first(monkeypatch, jobs, interpreted):
    run = allowance.Allowance()
    monkeypatch.setattr(_running, "ALLOWANCE", run)

    def job(_):
        is_interpreted = run.is_left()
        if is_interpreted:
            run.spent += 0.5
        return is_interpreted

    assert sum(_running.run_all(job, range(jobs), 1, False, "")) == interpreted


@pytest.mark.parametrize(("seconds", "goes_on"), [(0.1, True), (0.5, False)])
def test_a_slow_evaluation_turns_to_compiling_at_once(seconds, goes_on):
    run = allowance.Allowance()
    with run.to_be_repeated(25):
        run.spent += seconds
    assert run.is_left() == goes_on


def test_the_variable_overrides_the_choice(monkeypatch):
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "never")
    assert interprets(100) and interprets(100)
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "always")
    assert not interprets(0.1)
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "yes")
    with pytest.raises(ValueError, match="'auto', 'always' or 'never'"):
        interprets(0.1)


@pytest.mark.parametrize("content", [b"", b"nan", b"-inf", b"\xff\x00"])
def test_a_damaged_total_counts_as_none(content):
    interprets(3.0)
    allowance._total_file().write_bytes(content)
    assert [interprets(5.0) for _ in range(3)] == [True, True, False]


@pytest.mark.slow
def test_a_first_script_needs_no_compiler_and_starts_no_process():
    script = """
import sys, psutil, statsmodels_ttgarch as tt
y = tt.simulate([0, 0.05, 0.05, 0.9, 5], 1000, dist="t", seed=0)["data"]
fit = tt.auto(y)
str(fit.summary()), fit.value_at_risk(0.01, horizon=10), tt.arch_model(y).fit(disp="off")
print(sorted({"numba", "matplotlib", "statsmodels.api"} & set(sys.modules)))
print(psutil.Process().children())
"""
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ, text=True)
    assert printed.split() == ["[]", "[]"]
