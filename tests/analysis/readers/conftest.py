import pytest


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Writes text or bytes to a file. One folder serves all, so Hypothesis may use it."""
    folder = tmp_path_factory.mktemp("files")

    def save(content, name="data.csv", encoding="utf-8"):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
