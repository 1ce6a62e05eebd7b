import pytest

from mgenv.series import read_series


@pytest.fixture
def write(tmp_path):
    """Save text or bytes, and give the path."""

    def save(content, name="site.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def read(write):
    """The series in a text."""
    return lambda content, **keys: read_series(write(content), **keys)
