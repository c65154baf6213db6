"""Where machine code is kept, which code is taken, and compiling in unfriendly surroundings."""

import importlib.metadata
import os
import platform
import pty
import shutil
import subprocess
import sys

import pytest

from aligner.mapping.driver.tally import tally_rows
from seeddesign.native import fingerprint, store
from seeddesign.native.targets import LEVELS, PORTABLE, Target, host, runnable_on, targets_named
from tests.conftest import ROOT

CALLER = '''
import os, pathlib, sys, threading
import numpy as np
from seeddesign.native import kernel, load_word, preparing_kernels, store, targets_named
from callee import step

store.INSTALLATION = pathlib.Path("installed")

@kernel
def run(data, offset):
    """Docstrings are gone under -OO."""
    return step() + load_word(data, offset) * 2

def main(offset=0):
    print(run(np.zeros(8, np.uint8), offset), "numba" in sys.modules, flush=True)
'''
FORK = """
from seeddesign.native import remote
(thread := threading.Thread(target=main)).start()
while not remote._started:
    thread.join(0.01)
if os.fork() == 0:
    main()
    os._exit(0)
os.wait()
"""
NO_COMPILER = "sys.executable = 'false'; main()"


def run_caller(folder, code="main()", value=1, stderr=subprocess.PIPE, **settings):
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(
        f"from seeddesign.native import kernel\nVALUE = {value}\n@kernel\ndef step():\n    return VALUE\n"
    )
    settings = {"PYTHONPATH": f"{ROOT}:{folder}", "SURESEED_CACHE": str(folder / "cache"), **settings}
    return subprocess.run(
        [sys.executable, "-c", f"from caller import *\n{code}"],
        cwd=folder,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1", **settings},
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        timeout=300,
    )


def test_cache_is_reused_but_never_stale_or_damaged(tmp_path):
    assert run_caller(tmp_path).stdout == "1 False\n"
    assert run_caller(tmp_path, NO_COMPILER, PYTHONOPTIMIZE="2").stdout == "1 False\n"
    assert "compiler ended early" in run_caller(tmp_path, NO_COMPILER, value=2).stderr
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:-100])
    assert "compiler ended early" in run_caller(tmp_path, NO_COMPILER).stderr


def test_prepared_code_serves_a_user_with_no_home(tmp_path):
    names = ["portable", "arm"] if sys.platform == "linux" else ["portable"]
    prepare = f"with preparing_kernels(list(targets_named({names}).values()), store.INSTALLATION, 1): main()"
    assert run_caller(tmp_path, f"os.umask(0o027)\n{prepare}").stdout == "1 False\n"
    modes = [path.stat().st_mode & 0o777 for path in (tmp_path / "installed", *tmp_path.glob("installed/*"))]
    assert modes == [0o755] + [0o644] * len(targets_named(names))
    result = run_caller(tmp_path, NO_COMPILER, SURESEED_CACHE="", XDG_CACHE_HOME="", HOME="")
    assert (result.stdout, result.stderr) == ("1 False\n", "")
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize(
    ("lacking", "levels"), [("", "v4 v3 v2"), ("avx512vl", "v3 v2"), ("movbe", "v2"), ("popcnt", "")]
)
def test_the_best_code_that_the_cpu_supports_is_taken(tmp_path, monkeypatch, lacking, levels):
    features = [f"{'-' if each == lacking else '+'}{each}" for each in " ".join(LEVELS.values()).split()]
    machine = Target("x86_64", "some", ",".join(features))
    monkeypatch.setenv("SURESEED_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(store, "INSTALLATION", tmp_path)
    for name, target in PORTABLE.items():
        folder = tmp_path / "cache" if name.endswith("v2") else tmp_path
        store.write_code(folder / store.file_name("k", target), store.Compiled((), name.encode()))
    found = store.find_code("k", runnable_on(machine))
    assert [target.cpu[-2:] for target in runnable_on(machine)[1:]] == levels.split()
    assert (found.code.decode()[-2:] if found else "") == levels[:2]


def test_llvm_knows_the_features_of_the_levels():
    if host().architecture != "x86_64" or not host().features:
        pytest.skip("this is no x86-64 CPU")
    assert set(" ".join(LEVELS.values()).split()) <= {each[1:] for each in host().features.split(",")}


@pytest.mark.parametrize("home", ["~", "/no/such/home"])
def test_no_folder_is_made_up_for_a_missing_home(monkeypatch, home):
    monkeypatch.delenv("SURESEED_CACHE", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", "relative")
    monkeypatch.setattr("os.path.expanduser", lambda path: home)
    assert store.cache_folder() is None


def test_compiles_under_OO_with_a_talkative_start_and_no_writable_cache(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('hello')")
    result = run_caller(tmp_path, PYTHONOPTIMIZE="2", SURESEED_CACHE=str(tmp_path / "caller.py" / "cache"))
    assert result.stdout == "hello\n1 False\n"
    assert "SURESEED_CACHE" in result.stderr


def test_the_compilers_last_words_are_passed_on(tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs another NumPy')")
    assert run_caller(tmp_path).stderr.endswith("ended early: ImportError: Numba needs another NumPy\n")


def test_a_fork_while_compiling(tmp_path):
    assert run_caller(tmp_path, FORK).stdout.count("False") == 2


def test_denied_executable_memory_is_named(tmp_path):
    deny = "import ctypes; sys.exit(7) if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) else main()"  # PR_SET_MDWE
    if platform.system() != "Linux" or (result := run_caller(tmp_path, deny)).returncode == 7:
        pytest.skip("this system cannot deny executable memory")
    assert "SureseedError: cannot get executable memory" in result.stderr


def test_progress_on_a_terminal_bounds_checks_and_names_for_perf(tmp_path):
    terminal, far_end = pty.openpty()
    code = "from aligner.cli.compiling import show_compiling; show_compiling(); print(os.getpid()); main(1)"
    result = run_caller(tmp_path, code, stderr=far_end, NUMBA_BOUNDSCHECK="1", SURESEED_PERF_MAP="1")
    os.close(far_end)
    with open(terminal, "rb", buffering=0) as stream:
        shown = b""
        while b"IndexError:" not in shown:
            shown += stream.read(4096)
    assert b"compiling run: 1 of 2 functions" in shown and b"\r\x1b[K\r" in shown
    names = shutil.move(f"/tmp/perf-{int(result.stdout)}.map", tmp_path / "perf.map")
    assert names.read_text().split()[2::3] == ["run"]


def test_pruning_keeps_the_latest_and_what_is_not_code(tmp_path, monkeypatch):
    own = ["notes.txt", *(f"genome_{'0' * 32}{ending}" for ending in ("", ".fa", ".20240131"))]
    draft, *kernels = f"k_{'0' * 32}.01234567.0123456789ab", *(f"k_{n * 32}.01234567" for n in "123")
    for age, name in enumerate([*own, draft, *kernels]):
        if name in kernels:
            store.write_code(tmp_path / name, store.Compiled(("i8", "f8"), bytes(30)))
        else:
            (tmp_path / name).write_bytes(b">chr\n" + b"A" * 95)
        os.utime(tmp_path / name, (age, age))
    os.utime(tmp_path / kernels[0], (99, 2))  # written early, but read lately
    monkeypatch.setattr(store, "CACHE_BYTES", 250)
    store.prune(tmp_path)
    assert set(os.listdir(tmp_path)) == {*own, kernels[0], kernels[2]}


def test_sound_code_under_another_name_is_not_taken(tmp_path):
    store.write_code(tmp_path / "one", code := store.Compiled(("i8",), b"code"))
    shutil.copy(tmp_path / "one", tmp_path / "other")
    assert (store.read_code(tmp_path / "one"), store.read_code(tmp_path / "other")) == (code, None)


def test_the_key_has_numba_s_version(monkeypatch):
    assert fingerprint.numba_version() == importlib.metadata.version("numba")
    symbol = fingerprint.request_for(tally_rows, ()).symbol
    monkeypatch.setattr(fingerprint, "numba_version", lambda: "0.1")
    assert fingerprint.request_for(tally_rows, ()).symbol != symbol


@pytest.mark.parametrize(
    ("folder_mode", "file_mode", "is_private", "warnings"),
    [
        (0o755, 0o644, False, 0),
        (0o775, 0o664, True, 0),
        (0o775, 0o644, False, 1),
        (0o1777, 0o644, True, 1),
        (0o755, 0o666, True, 1),
    ],
)
def test_a_cache_that_others_can_write_is_named_once(
    tmp_path, monkeypatch, caplog, folder_mode, file_mode, is_private, warnings
):
    monkeypatch.setenv("SURESEED_CACHE", str(tmp_path))
    monkeypatch.setattr(store, "is_private_group", lambda *_: is_private)
    store.write_code(path := tmp_path / store.file_name("k", host()), store.Compiled((), b"code"))
    tmp_path.chmod(folder_mode)
    path.chmod(file_mode)
    assert store.find_code("k", [host()]) and store.find_code("k", [host()])
    assert [text.startswith(f"{tmp_path}: other users") for text in caplog.messages] == [True] * warnings
