import pytest

from statsmodels_ttgarch._compiler import allowance, machine_code


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """An empty cache, and no interpreting. Calling this forgets the code that is in memory."""
    monkeypatch.setenv(allowance.COMPILE_VARIABLE, "always")
    monkeypatch.setattr(allowance.ALLOWANCE, "_granted", 0.0)

    def forget():
        monkeypatch.setattr(machine_code, "_known", {})
        monkeypatch.setattr(machine_code, "_uncachable", set())
        monkeypatch.setattr(machine_code, "_sealing_works", True)

    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path))
    forget()
    return forget
