import pytest

from tests.inputs.commands import Scene


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Save bytes under a name, and give the path."""
    folder = tmp_path_factory.mktemp("inputs")

    def save(data, name="input"):
        (folder / name).unlink(missing_ok=True)
        (folder / name).write_bytes(data)
        return folder / name

    return save


@pytest.fixture
def scene(tmp_path, monkeypatch, capfd, caplog):
    monkeypatch.chdir(tmp_path)
    return Scene(tmp_path, capfd, caplog)
