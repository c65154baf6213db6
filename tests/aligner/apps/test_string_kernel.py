import pickle
import random

import numpy as np
import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

from aligner import SpacedWords
from seeddesign import SureseedError
from tests.aligner.apps.genomes import random_bases
from tests.naive import distances as naive

pytestmark = pytest.mark.kernels
SEQUENCES = st.lists(st.text("ACGTACGTacguN", max_size=90), min_size=1, max_size=4)


@settings(max_examples=40)
@given(SEQUENCES, SEQUENCES, st.sampled_from([["1"], ["1101", "10011"], ["1" + "0" * 68 + "11"]]))
def test_counts_equal_the_naive_ones(training, others, patterns):
    training = [*training, "ACGT" * 20]
    transformer = SpacedWords(patterns, normalize=False)
    fitted = transformer.fit_transform(training)
    names = transformer.get_feature_names_out().tolist()
    assert sorted(names) == sorted({word for text in training for word in naive.word_counts(patterns, text)})
    for sequences, features in (training, fitted), (others, transformer.transform(others)):
        counts = [naive.word_counts(patterns, text) for text in sequences]
        assert features.toarray().tolist() == [[count[name] for name in names] for count in counts]


def test_forms_of_input_and_normalisation():
    texts = ["ACGTTGCA", "AAAAAA", ""]
    transformer = pickle.loads(pickle.dumps(SpacedWords().fit(texts)))
    expected = transformer.transform(texts).toarray()
    assert np.linalg.norm(expected, axis=1) == pytest.approx([1, 1, 0])
    for form in np.array(texts), map(str.encode, texts), map(Seq, texts), [SeqRecord(Seq(t)) for t in texts]:
        assert (transformer.transform(form).toarray() == expected).all()


def test_a_grid_search_finds_the_seed_that_tells_two_families_apart():
    chooser = random.Random(1)

    def member(motif):
        return "".join(random_bases(chooser, 9) + motif.format(*random_bases(chooser, 6)) for _ in range(6))

    labels = [0, 1] * 30
    sequences = [member(["A{}{}{}C{}{}{}G", "G{}{}{}C{}{}{}A"][label]) for label in labels]
    pipeline = make_pipeline(SpacedWords(), LinearSVC())
    search = GridSearchCV(pipeline, {"spacedwords__seeds": ["111", "100010001"]}, cv=3).fit(sequences, labels)
    contiguous, spaced = search.cv_results_["mean_test_score"]
    assert contiguous < 0.8 < 0.95 < spaced


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ("ACGTACGT", "list of sequences"),
        (np.array([["ACGT"]]), "list of sequences"),
        (["ACGT", None], "sample 1 is a NoneType"),
        (["AC GT"], "position 3"),
        (["AC"], "as long as the seed"),
        ([], "no bases"),
    ],
)
def test_refusals(sequences, message):
    with pytest.raises(SureseedError, match=message):
        SpacedWords().fit(sequences)


def test_transform_needs_fit():
    with pytest.raises(NotFittedError):
        SpacedWords().transform(["ACGT"])
