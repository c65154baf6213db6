"""Builds that are killed, interrupted, short of space or in each other's way."""

import ctypes
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from index import open_index, verify_index
from index.driver.parallel import run_tasks
from index.storage import locking, saving
from seeddesign import Seed, SureseedError
from tests.conftest import ROOT
from tests.index.helpers import random_letters

EARLIER, ADDED = Seed("11011"), (Seed("1110111"), Seed("1101101"))
# Runs the command, and signals itself just before the given file takes its name.
SIGNALLED = """
import os, signal, sys
from aligner.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
number, left = int(sys.argv.pop(1)), [int(sys.argv.pop(1))]
def before_renaming(event, arguments):
    if event == "os.rename" and ".sureseed" in str(arguments[1]):
        left[0] -= 1
        if left[0] == 0:
            os.kill(os.getpid(), number)
sys.addaudithook(before_renaming)
main()
"""


@pytest.fixture
def fasta(tmp_path):
    path = tmp_path / "ref.fa"
    path.write_text(f">c\n{random_letters(20_000)}\n")
    return path


def files_of(fasta):
    paths = Path(f"{fasta}.sureseed").glob("*")
    return {path.name: path.read_bytes() for path in paths if path.name != "sureseed.stamp"}


def signalled_build(fasta, number, renaming):
    seeds = ",".join(map(str, ADDED))
    command = [sys.executable, "-c", SIGNALLED, int(number), renaming, "index", fasta, "--seeds", seeds]
    return subprocess.run(list(map(str, command)), cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("renaming", [1, 3, 4])  # the reference, the last library, the manifest
def test_a_killed_build_leaves_no_index_and_the_next_clears_up(fasta, renaming):
    assert signalled_build(fasta, signal.SIGKILL, renaming).returncode == -signal.SIGKILL
    assert files_of(fasta)
    assert open_index(fasta).saved == ()
    open_index(fasta).save(EARLIER)
    assert sorted(name[:7] for name in files_of(fasta)) == ["library", "referen", "suresee"]


def test_an_earlier_index_survives_a_killed_replacement(fasta):
    open_index(fasta).save(EARLIER)
    earlier = fasta.read_text()
    fasta.write_text(earlier + "ACGT\n")
    assert signalled_build(fasta, signal.SIGKILL, 4).returncode == -signal.SIGKILL
    fasta.write_text(earlier)
    assert verify_index(fasta).saved == ((EARLIER, 1),)


def test_ctrl_c_leaves_nothing(fasta):
    result = signalled_build(fasta, signal.SIGINT, 3)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    assert list(fasta.parent.iterdir()) == [fasta]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_a_failed_task_stops_those_that_wait(failure):
    started = []

    def work(task):
        started.append(task)
        if task == 0:
            raise failure
        threading.Event().wait(0.01)

    with pytest.raises(failure):
        run_tasks(work, range(2000), 2)
    assert len(started) < 2000


def test_a_disk_that_fills_leaves_the_earlier_index(fasta, sureseed):
    open_index(fasta).save(EARLIER)
    before = files_of(fasta)
    result = sureseed(
        *("index", fasta, "--seeds", ADDED[0]),
        exit_code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (90_000, 90_000)),
    )
    assert "cannot write" in result.stderr.splitlines()[-1]
    assert "Traceback" not in result.stderr
    assert files_of(fasta) == before


def test_too_little_space_is_refused_before_building(fasta, monkeypatch):
    usage = shutil.disk_usage(fasta)._replace(free=50_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage)
    monkeypatch.setattr("index.indexes.build_library", None)
    with pytest.raises(SureseedError, match=r"needs 0\.1 MB"):
        open_index(fasta).save(EARLIER)
    assert list(fasta.parent.iterdir()) == [fasta]


def test_builds_at_once_all_end_up_in_the_index(fasta):
    wanted = [(seed, stride) for seed in ADDED for stride in (1, 2, 3)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda library: open_index(fasta).save(*library), wanted * 3))
    assert sorted(verify_index(fasta).saved) == sorted(wanted)
    assert len(files_of(fasta)) == len(wanted) + 2


def test_a_build_on_another_node_is_waited_for_until_its_claim_lapses(fasta):
    (folder := Path(f"{fasta}.sureseed")).mkdir()
    (claim := folder / "sureseed.lock.0123456789ab.99999999.01234567").touch()
    (unlisted := folder / f"library-{'0' * 16}.bin").touch()
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(open_index(fasta).save, EARLIER)
        time.sleep(0.2)
        was_waiting = unlisted.exists() and not second.done()
        os.utime(claim, (0, time.time() - locking.LAPSE_SECONDS - 5))
        second.result()
    assert was_waiting and verify_index(fasta).saved == ((EARLIER, 1),)
    assert not claim.exists() and not unlisted.exists()


def test_a_claim_is_renewed(tmp_path, monkeypatch):
    monkeypatch.setattr(locking, "RENEWAL_SECONDS", 0.01)
    with locking.sole_writer(tmp_path):
        (claim,) = tmp_path.iterdir()
        os.utime(claim, (0, 0))
        assert any(time.sleep(0.01) or claim.stat().st_mtime for _ in range(3000))


def test_a_build_that_lost_its_turn_fails_and_spares_the_winner(fasta, monkeypatch):
    def write_then_stall(folder, *arguments):
        monkeypatch.undo()
        written = saving.write_library(folder, *arguments)
        monkeypatch.setattr(locking, "LAPSE_SECONDS", -1)
        open_index(fasta).save(ADDED[0])
        return written

    monkeypatch.setattr(saving, "write_library", write_then_stall)
    with pytest.raises(SureseedError, match="another took over"):
        open_index(fasta).save(EARLIER)
    assert verify_index(fasta).saved == ((ADDED[0], 1),)


def obey_permissions():
    """Root ignores them, until it drops that capability."""
    drop_capability, override_permissions = 24, 1
    if os.geteuid() == 0:
        ctypes.CDLL(None).prctl(drop_capability, override_permissions, 0, 0, 0)


def test_read_only_folders_can_be_used_but_not_added_to(fasta, sureseed):
    open_index(fasta).save(EARLIER)
    shutil.copy(fasta, bare := fasta.with_name("bare.fa"))
    folders = [fasta.parent, Path(f"{fasta}.sureseed")]
    for folder in folders:
        folder.chmod(0o555)
    try:
        if subprocess.run(["test", "-w", fasta.parent], preexec_fn=obey_permissions).returncode == 0:
            pytest.skip("this user can write anywhere")
        use = (
            "import sys, index, index.storage.stamps as stamps; stamps.SETTLING_NANOSECONDS = 0;"
            "print([len(index.open_index(path).saved) for path in sys.argv[1:]])"
        )
        command = [sys.executable, "-c", use, fasta, bare]
        assert subprocess.check_output(command, cwd=ROOT, preexec_fn=obey_permissions) == b"[1, 0]\n"
        result = sureseed("index", bare, "--seeds", EARLIER, exit_code=1, preexec_fn=obey_permissions)
        assert "choose another folder with -o" in result.stderr.splitlines()[-1]
    finally:
        for folder in folders:
            folder.chmod(0o755)
