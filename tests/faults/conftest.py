import pytest

from ftsearch.faults import dangerous, light_errors


@pytest.fixture(params=["default", "tiny"])
def any_table(request, monkeypatch):
    """Runs a test as small codes meet the verifier, and again as large ones do, with hardly any memory."""
    if request.param == "tiny":
        monkeypatch.setattr(light_errors, "MAX_TABLE_WORDS", 12)
        monkeypatch.setattr(dangerous, "_REMEMBERED_SYNDROMES", 2)
        monkeypatch.setattr(dangerous, "_REMEMBERED_STABILIZERS", 3)
