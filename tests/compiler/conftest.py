import pytest

from statsmodels_ttgarch._compiler import machine_code


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """An empty cache. Calling this forgets what is in memory, as a new process would."""

    def forget():
        monkeypatch.setattr(machine_code, "_known", {})
        monkeypatch.setattr(machine_code, "_uncachable", set())
        monkeypatch.setattr(machine_code, "_sealing_works", True)

    monkeypatch.setenv("STATSMODELS_TTGARCH_CACHE", str(tmp_path))
    forget()
    return forget
