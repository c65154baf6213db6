"""How `map` and `find` end, as whole processes, when things go wrong around them."""

import contextlib
import gzip
import os
import pty
import resource
import signal
import subprocess
import sys
import time

import pytest

from tests.conftest import ROOT

COMMANDS = {"map": ["map"], "find": ["find", "-k", "2"]}
PATIENCE = 120  # seconds; the benchmark times these endings


@pytest.fixture(scope="module")
def fastq(samples):
    return gzip.decompress((samples / "reads_1.fq.gz").read_bytes())


@pytest.fixture(scope="module", params=COMMANDS)
def command(request, samples, sureseed):
    """Up to the reads, with its kernels compiled."""
    words = [*COMMANDS[request.param], samples / "viruses.fa"]
    for form in "sam", "bam":
        sureseed(*words, samples / "reads_1.fq.gz", "--format", form, text=False)
    return words


@contextlib.contextmanager
def started(*words, env=(), **streams):
    streams = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(
        [sys.executable, "-m", "aligner.cli", *map(str, words)],
        bufsize=0,
        env={**os.environ, "PYTHONPATH": str(ROOT), **dict(env)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        **streams,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def complaints(process):
    return [
        line for line in process.stderr.read().decode().splitlines() if "rror" in line or "Traceback" in line
    ]


@pytest.mark.parametrize(
    ("number", "sort"),
    [(signal.SIGINT, False), (signal.SIGTERM, True), (signal.SIGKILL, False), (signal.SIGKILL, True)],
)
def test_a_signal_midway_leaves_the_earlier_file(command, fastq, tmp_path, number, sort):
    out = tmp_path / "out.bam"
    out.write_text("earlier")
    with started(*command, "-", "-o", out, "--chunk-bytes", 50_000, *["--sort"] * sort) as process:
        process.stdin.write(fastq)  # and it stays open, so a worker blocks on it
        wait_until(lambda: any(sort or path.stat().st_size > 1000 for path in tmp_path.glob(".*.partial")))
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
        assert complaints(process) == []
    assert out.read_text() == "earlier"
    wait_until(lambda: not any(path.is_dir() for path in tmp_path.iterdir()))
    left = set(os.listdir(tmp_path)) - {"out.bam"}
    assert all(name.endswith(".partial") and number == signal.SIGKILL for name in left)


def test_ctrl_c_while_compiling(command, samples, tmp_path):
    words = *command, samples / "reads_1.fq.gz", "-o", tmp_path / "out.sam"
    with started(*words, env={"SURESEED_CACHE": str(tmp_path / "cache")}) as process:
        assert any(b"compiling" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT
        assert complaints(process) == []
    assert set(os.listdir(tmp_path)) <= {"cache"}


def test_ctrl_c_while_nobody_reads_the_output(command, samples):
    with started(*command, samples / "reads_1.fq.gz", stdout=subprocess.PIPE) as process:
        assert len(process.stdout.read(1)) == 1
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT


def test_a_closed_pipe_is_a_quiet_end(command, samples, tmp_path):
    words = *command, samples / "reads_1.fq.gz", "--unmapped", tmp_path / "left.fq"
    with started(*words, stdout=subprocess.PIPE) as process:
        assert process.stdout.read(3) == b"@HD"
        process.stdout.close()
        assert process.wait(PATIENCE) == 0
        assert complaints(process) == []
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("options", [["-o", "out.sam"], ["-o", "out.bam", "--sort"]])
def test_a_full_disk_is_one_line(command, samples, sureseed, tmp_path, options):
    (tmp_path / options[1]).write_text("earlier")
    result = sureseed(
        *command,
        samples / "reads_1.fq.gz",
        *options,
        cwd=tmp_path,
        exit_code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert result.stderr.splitlines()[-1].startswith(f"sureseed: error: {options[1]}: cannot write: ")
    assert "too large" in result.stderr.splitlines()[-1]
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(options[1], "earlier")]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce this limit")
@pytest.mark.parametrize(("megabytes", "cause"), [(150, "out of memory"), (1000, "cannot start a thread")])
def test_too_little_address_space_is_one_line(samples, sureseed, tmp_path, megabytes, cause):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
        if "thread" in cause:
            resource.setrlimit(resource.RLIMIT_STACK, (1 << 30, 1 << 30))  # a thread's stack takes this size

    words = "map", samples / "viruses.fa", samples / "reads_1.fq.gz", "-o", tmp_path / "out.sam"
    sureseed(*words)
    result = sureseed(*words, exit_code=1, preexec_fn=limit)
    last_line = result.stderr.splitlines()[-1]
    assert last_line.startswith("sureseed: error: ") and cause in last_line
    assert os.listdir(tmp_path) == ["out.sam"]


def test_standard_output_may_not_be_an_input(command, fastq, tmp_path):
    reads = tmp_path / "reads.fq"
    reads.write_bytes(fastq)
    with open(reads, "ab") as appended, started(*command, reads, stdout=appended) as process:
        assert process.wait(PATIENCE) == 1
        assert complaints(process) == [
            f"sureseed: error: standard output: cannot write: it is also the input {reads}"
        ]
    assert reads.read_bytes() == fastq


def test_a_terminal_shows_progress(command, fastq, tmp_path):
    screen, terminal = pty.openpty()
    words = *command, "-", "-o", tmp_path / "out.sam", "--chunk-bytes", 50_000
    with started(*words, stderr=terminal, env={"TERM": "xterm"}) as process, open(screen, "rb", 0) as shown:
        os.close(terminal)
        process.stdin.write(fastq)
        seen = b""
        while b" reads " not in seen or b"0:00:" not in seen:
            seen += shown.read(4096)
        process.stdin.close()
        with contextlib.suppress(OSError):
            while text := shown.read(4096):
                seen += text
        assert process.wait(PATIENCE) == 0
    assert b"\x1b[?25h" in seen  # the cursor is given back


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--shard", "0/2"], "I from 1 to N"),
        (["--shard", "3"], "I from 1 to N"),
        (["-R", "ID:a"], "starts with @RG"),
        (["-o", "out.bed"], "the formats are sam, bam, cram"),
        (["-o", ""], "name is empty"),
        (["-o", "out.sam.zst"], "only as .gz"),
    ],
)
def test_bad_usage_exits_with_2(sureseed, tmp_path, options, cause):
    assert cause in sureseed("map", "ref.fa", "reads.fq", *options, cwd=tmp_path, exit_code=2).stderr


def test_a_full_folder_for_the_sort_is_named(samples, sureseed, tmp_path):
    (tmp_path / "temp").mkdir()
    words = "map", samples / "viruses.fa", samples / "reads_1.fq.gz", "--markdup", "--chunk-bytes", 100_000
    sureseed(*words, "-o", tmp_path / "out.bam")
    result = sureseed(
        *words,
        *["--sort-memory", "1MiB", "--temp-dir", "temp", "-o", "out.bam"],
        cwd=tmp_path,
        exit_code=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert result.stderr.endswith(
        "error: temp: cannot keep the sort's temporary file there: File too large\n"
    )
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["out.bam", "out.bam.bai", "temp"]
