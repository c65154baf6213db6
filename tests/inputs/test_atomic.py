import errno
import os

import pytest

from index.io.atomic import atomic_output, atomic_path
from seeddesign.errors import SureseedError


def test_replaces_through_a_link_and_keeps_the_mode(tmp_path):
    target, link = tmp_path / ("n" * 255), tmp_path / "link"
    target.write_bytes(b"old")
    target.chmod(0o640)
    link.symlink_to(target)
    with atomic_output(link) as file:
        file.write(b"new")
        assert target.read_bytes() == b"old"
    assert (target.read_bytes(), target.stat().st_mode & 0o777, link.is_symlink()) == (b"new", 0o640, True)


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), SureseedError)],
)
def test_an_earlier_file_survives_a_failure(tmp_path, failure, seen):
    (tmp_path / "out").write_bytes(b"old")
    with pytest.raises(seen), atomic_output(tmp_path / "out") as file:
        file.write(b"new")
        raise failure
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_what_cannot_be_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with atomic_path(tmp_path / "pipe") as path:
        assert path.is_fifo()
    for path in tmp_path, tmp_path / "absent" / "out":
        with pytest.raises(SureseedError, match=f"{path.name}: cannot write"), atomic_path(path):
            pass
