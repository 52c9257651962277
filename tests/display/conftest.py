import matplotlib as mpl
import pytest

from hwsn.display import output


@pytest.fixture(autouse=True)
def outputs(monkeypatch):
    """The (data, metadata) pairs that would have gone to a notebook, outside any build."""
    sent = []
    monkeypatch.delenv("HWSN_BUILD", raising=False)
    monkeypatch.setattr(
        output, "display", lambda data, metadata, raw: sent.append((data, metadata))
    )
    with mpl.rc_context():
        yield sent
