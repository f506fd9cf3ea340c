import pytest

from qbat_exp.sharing import rewrite


@pytest.fixture
def never_stock(monkeypatch):
    """Check the rewrite itself, also where Qiskit's synthesis would be returned in its place."""
    monkeypatch.setattr(rewrite, "beats_stock", lambda *_: True)
