"""A request past a limit is refused in a process that is given little memory and CPU time."""

import re
import resource

import pytest

from aligner.io.batch import MAX_READ_LENGTH
from tests.inputs.commands import CLEAN
from tests.inputs.helpers import read_all

ADDRESS_SPACE, CPU_SECONDS = 3 << 29, 10
REFUSALS = {
    "map reference chromosome": "16,777,216 bases; split it",
    "find reference /dev/zero -k 1": "16,777,216 bases",
    "index /dev/zero -o out": "not FASTA",
    "index reference --seeds /dev/zero": "1 MB",
    "index reference --max-size 100": "--max-size",
    "find reference reads -k 32": "0 to 31.*sureseed map",
    "find reference reads -k 16 --metric edit": "0 to 15",
    "compare reference reads -r 99999999999": "10,000",
    "oligos reference -n 99999999999 -k 1": "1,000",
    "seed check 1101 -n 99999999999 -k 2": "1,000,000",
    "seed dominant -w 20 --max-span 60 -n 64": "limit of 20,000,000.*lower the span",
}


def apply_caps():
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals_under_caps(scene, sureseed, words):
    scene.result("index")  # compiles the readers' kernels, which the caps leave no room for
    assert read_all(scene.folder / "reference")
    (scene.folder / "reads").write_bytes(CLEAN["reads"])
    if "chromosome" in words:
        (scene.folder / "chromosome").write_bytes(b">X\n" + b"ACGT" * (MAX_READ_LENGTH // 3))
    result = sureseed(*words.split(), exit_code=1, preexec_fn=apply_caps)
    assert re.fullmatch(f"sureseed: error: .*{REFUSALS[words]}.*\n", result.stderr)
