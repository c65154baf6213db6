import tempfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aligner.finding.collecting import store
from seeddesign import SureseedError


@given(st.lists(st.lists(st.integers(0, 60))), st.integers(1, 50), st.integers(1, 40), st.booleans())
def test_words_come_out_sorted(parts, in_memory, block, distinct):
    added = [word for part in parts for word in part]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "WORDS_IN_MEMORY", in_memory)
        patch.setattr(store, "BLOCK", block)
        words = store.Store((np.array(part, np.int64) for part in parts), distinct)
        for _ in range(2):
            blocks = [array.tolist() for array in words]
            assert [word for array in blocks for word in array] == sorted(set(added) if distinct else added)
            assert all(0 < len(array) <= block for array in blocks)


def test_a_temporary_folder_that_cannot_be_written_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(SureseedError, match=r"gone .*set TMPDIR"):
        store.Store([np.arange(store.WORDS_IN_MEMORY + 1)])
