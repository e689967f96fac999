"""The disk cache of machine code, and numba's public interface when the private one changes."""

import os
import subprocess
import sys
from pathlib import Path

import numba
import numba.core.compiler
import numba.core.serialize
import numpy as np
import pytest
from numba.core import event

import statsmodels_ttgarch as tt
from statsmodels_ttgarch._compiler import cache_folder, machine_code, sealed_cache, source_code
from statsmodels_ttgarch._compiler.jit import jit

SOURCE = """
GAIN = {gain}
{unrelated}

@jit
def scaled(x):
    return GAIN * x {shift}

@jit
def outer(x):
    return scaled(x) / x
"""


def define(gain=2.0, shift="", unrelated=""):
    """`outer`, as a new process would find it in a module."""
    namespace = {"__name__": "math", "jit": jit}
    exec(SOURCE.format(gain=gain, shift=shift, unrelated=unrelated), namespace)
    return namespace["outer"]


def compiles(function, argument=4.0, expected=2.0):
    """Whether a call compiled anything. Its result must be right either way."""
    with event.install_recorder("numba:compile") as recorder:
        assert function(argument) == expected
    return bool(recorder.buffer)


def files(folder, pattern="*"):
    return {path for path in Path(folder).rglob(pattern) if path.is_file()}


def test_a_second_process_compiles_nothing(restart, tmp_path):
    assert compiles(define())
    restart()
    assert not compiles(define())
    assert {path.suffix for path in files(tmp_path)} == {".sealed"}


def test_the_cache_follows_the_code_that_matters_and_no_other(restart):
    assert compiles(define())
    restart()
    assert not compiles(define(unrelated="OTHER = 1\ndef other(): return 2\n"))
    assert compiles(define(gain=3.0), expected=3.0)
    assert compiles(define(shift="+ 4"), expected=3.0)


def test_each_version_has_a_folder_of_its_own(restart, tmp_path, monkeypatch):
    folders = {cache_folder.cache_folder()}
    monkeypatch.setattr(cache_folder, "_edition", cache_folder._edition.__wrapped__)
    monkeypatch.setattr(tt, "__version__", "99.0")
    folders.add(cache_folder.cache_folder())
    monkeypatch.setattr(cache_folder, "_WRITERS", ("routine.py",))
    folders.add(cache_folder.cache_folder())
    assert len(folders) == 3
    assert {folder.parent for folder in folders} == {tmp_path}


def test_numbas_variable_moves_the_cache_unless_ours_is_set(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "theirs"))
    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path / "ours"))
    assert cache_folder.cache_folder().parent == tmp_path / "ours"
    monkeypatch.delenv("STATSMODELS_TTGARCH_CACHE")
    assert cache_folder.cache_folder().parent == tmp_path / "theirs" / "statsmodels_ttgarch"


@pytest.mark.parametrize(
    "damage",
    [
        lambda content, other: content[: len(content) // 2],
        lambda content, other: content[:1000] + bytes(500) + content[1500:],
        lambda content, other: other,
    ],
    ids=["cut short", "zeroed", "another function's"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(restart, tmp_path, damage):
    compiles(define())
    outer, callee = sorted(files(tmp_path))
    outer.write_bytes(damage(outer.read_bytes(), callee.read_bytes()))
    restart()
    assert compiles(define())
    restart()
    assert not compiles(define())


@pytest.mark.parametrize("sealing_works", [True, False])
def test_a_cache_that_cannot_be_written_costs_only_time(
    restart, tmp_path, monkeypatch, sealing_works
):
    (tmp_path / "file").touch()
    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(machine_code, "_sealing_works", sealing_works)
    outer = define()
    assert compiles(outer)
    assert not compiles(outer)


def lose_a_name(monkeypatch):
    monkeypatch.delattr(numba.core.serialize, "dumps")


def refuse_an_option(monkeypatch):
    njit = numba.njit

    def stricter(**options):
        if "no_cfunc_wrapper" in options:
            options["unknown"] = True  # numba notices only when it compiles
        return njit(**options)

    monkeypatch.setattr(numba, "njit", stricter)


def call_with_other_arguments(monkeypatch):
    monkeypatch.setattr(sealed_cache.SealedCache, "load_overload", lambda self: None)


def fail_in_saving(monkeypatch):
    monkeypatch.setattr(numba.core.serialize, "dumps", lambda: None)


def ignore_our_cache(monkeypatch):
    install = sealed_cache.SealedCache.__init__

    def unheeded(self, folder, dispatcher):
        theirs = dispatcher._cache
        install(self, folder, dispatcher)
        dispatcher._cache = theirs

    monkeypatch.setattr(sealed_cache.SealedCache, "__init__", unheeded)


@pytest.mark.parametrize(
    "change",
    [lose_a_name, refuse_an_option, call_with_other_arguments, fail_in_saving, ignore_our_cache],
)
def test_a_change_inside_numba_leads_to_its_public_cache(restart, tmp_path, monkeypatch, change):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    change(monkeypatch)
    outer = define()
    assert outer(4.0) == outer(8.0) == 2.0
    assert np.isnan(outer(0.0))
    assert files(tmp_path, "*.nbc") and not files(tmp_path, "*.sealed")
    restart()
    monkeypatch.setattr(machine_code, "_sealing_works", False)
    assert not compiles(define())


def test_cached_code_that_numba_no_longer_rebuilds_is_compiled(restart, monkeypatch):
    compiles(define())
    restart()
    monkeypatch.setattr(numba.core.compiler.CompileResult, "_rebuild", lambda: None)
    assert compiles(define())
    assert not machine_code._sealing_works


def test_a_damaged_public_cache_is_mended(restart, tmp_path, monkeypatch):
    def public_process():
        restart()
        monkeypatch.setattr(machine_code, "_sealing_works", False)
        return compiles(define())

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    public_process()
    for index in files(tmp_path, "*.nbi"):
        index.write_bytes(index.read_bytes()[:40])
    assert public_process()
    public_process()
    assert not public_process()


def test_a_routines_own_error_is_raised_and_spoils_nothing(restart):
    outer = define()
    with pytest.raises(numba.TypingError):
        outer("text")
    assert outer(4.0) == 2.0
    assert machine_code._sealing_works


def start(cache, prelude=""):
    """A process that prints a log-likelihood, and then whether it compiled anything."""
    script = f"""
import numpy as np, statsmodels_ttgarch as tt
from numba.core import event
{prelude}
with event.install_recorder("numba:compile") as recorder:
    print(tt.QML(np.cos(np.arange(300.0) ** 2)).loglike([0, 0.1, 0.1, 0.8]))
print(bool(recorder.buffer))
"""
    environment = os.environ | {"STATSMODELS_TTGARCH_CACHE": str(cache)}
    environment["STATSMODELS_TTGARCH_COMPILE"] = "always"
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def compiled_in(process):
    """Whether the process compiled anything. Its result must be right either way."""
    value, compiled = process.communicate()[0].split()
    expected = tt.QML(np.cos(np.arange(300.0) ** 2)).loglike([0, 0.1, 0.1, 0.8])
    assert float(value) == pytest.approx(expected, rel=1e-13)
    return compiled == "True"


@pytest.mark.slow
def test_processes_share_the_cache(tmp_path):
    together = [start(tmp_path), start(tmp_path)]
    assert True in [compiled_in(process) for process in together]
    assert not compiled_in(start(tmp_path))


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
@pytest.mark.parametrize("sealing_works", [True, False])
def test_a_full_disk_costs_no_result(tmp_path, sealing_works):
    prelude = f"""
import resource, signal, sys
sys.dont_write_bytecode = True
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
tt._compiler.machine_code._sealing_works = {sealing_works}
"""
    assert compiled_in(start(tmp_path, prelude))
    assert list(tmp_path.iterdir()) and not files(tmp_path, "*.draft")


def test_new_constants_compile_nothing_new(returns):
    e = returns.to_numpy()
    before = source_code._compiled.cache_info().currsize
    for limit in (3.0, 4.5, 1e-7, 1e22):
        vol = tt.CustomVariance(
            lambda e, h, p, k=limit: p[0] + p[1] * min(e * e, k) + p[2] * np.tanh(h),
            "wab",
            [(0, None)] * 3,
            [0.1, 0.1, 0.8],
        )
        h = tt.QML(e, mean="zero", vol=vol).filter([0.1, 0.2, 0.7]).conditional_volatility ** 2
        assert np.allclose(h[1:], (0.1 + 0.2 * np.minimum(e * e, limit) + 0.7 * np.tanh(h))[:-1])
    assert source_code._compiled.cache_info().currsize == before + 1
