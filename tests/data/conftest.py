import pytest

import spreadnet as sn


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file and return its path."""

    def save(content, name="cases.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read_text(saved):
    """Read a cascade from the content of a file."""
    return lambda content, **options: sn.read(saved(content), **options)


@pytest.fixture(scope="session")
def people():
    """A cascade as (id, time, infector) in its own order."""

    def rows(cascade):
        infectors = [cascade.ids[i] if i >= 0 else None for i in cascade.infectors]
        return list(zip(cascade.ids, cascade.times.tolist(), infectors, strict=True))

    return rows
