import pytest

from teamhire_cp.studies import figures


@pytest.fixture
def _without_figures(monkeypatch):
    """Drawing takes most of a small study's time, so tests that look at no figure skip it."""
    monkeypatch.setattr(figures, "drawings", lambda runs: ())
