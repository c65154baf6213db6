"""The spaced-seed string kernel (Noé and Martin 2014, section 4.1), as a scikit-learn transformer."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from index.driver.packing import pack_reference
from index.kernels.library import signature_at
from index.kernels.reference import LETTERS, PackedReference, Reference
from index.kernels.windows import covers_unknown
from index.sequences import contigs_of
from seeddesign.errors import SureseedError, import_extra
from seeddesign.native import Array, kernel
from seeddesign.notation import Seeds, plain_seeds
from seeddesign.seed import Seed

base: Any = import_extra("sklearn.base", "learn")


@kernel
def sign_words(reference: PackedReference, mask: Array, span: int, words: Array) -> int:
    """Fill the rows of `words` with each whole, known word's signature, contig and position."""
    count = 0
    for contig in range(len(reference.contig_starts) - 1):
        for position in range(
            reference.contig_starts[contig], reference.contig_starts[contig + 1] - span + 1
        ):
            if not covers_unknown(reference, mask, position):
                words[0, count] = signature_at(mask, reference.planes, position)
                words[1, count], words[2, count] = contig, position
                count += 1
    return count


def words_of(reference: Reference, seed: Seed) -> Array:
    mask = np.frombuffer(seed.mask.to_bytes(-(-seed.span // 64) * 8, "little"), "<i8")
    words = np.empty((3, reference.size), np.int64)
    return words[:, : sign_words(reference.packed, mask, seed.span, words)]


def spelled(reference: Reference, seed: Seed, positions: Array) -> Array:
    """The words at these positions, with a dot for each joker."""
    letters, planes = np.full((len(positions), seed.span), ord("."), np.uint8), reference.packed.planes
    for offset in seed.offsets:
        block, bit = np.divmod(positions + offset, 64)
        codes = (planes[2 * block] >> bit & 1) << 1 | planes[2 * block + 1] >> bit & 1
        letters[:, offset] = np.frombuffer(LETTERS, np.uint8)[codes]
    return letters.view(f"S{seed.span}").ravel()


def packed(sequences: Iterable[Any]) -> Reference:
    """A contig for each sequence, named by its row. An empty one becomes an N, which has no word."""
    if isinstance(sequences, str | bytes) or getattr(sequences, "ndim", 1) != 1:
        raise SureseedError("give a list of sequences, one for each sample")
    contigs = {}
    for row, sequence in enumerate(sequences):
        letters = getattr(sequence, "seq", sequence)  # Biopython's records
        if not isinstance(letters, str) and not hasattr(letters, "__bytes__"):
            raise SureseedError(f"sample {row} is a {type(sequence).__name__}, not a sequence")
        contigs[str(row)] = letters or "N"
    return pack_reference(contigs_of(contigs), "the samples")


class SpacedWords(base.TransformerMixin, base.BaseEstimator):
    """Turns DNA or RNA sequences into sparse counts of their words under each seed.

    The dot product of two rows is the string kernel. With `normalize`, rows have length 1, so that long
    sequences weigh no more than short ones. There is a column for each word met in `fit`.
    """

    def __init__(self, seeds: Seeds = "1101", normalize: bool = True) -> None:
        self.seeds = seeds
        self.normalize = normalize

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string, tags.input_tags.two_d_array = True, False
        return tags

    def fit(self, X: Iterable[Any], y: Any = None) -> "SpacedWords":
        return self._learn(packed(X))

    def transform(self, X: Iterable[Any]) -> Any:
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(self)
        return self._count(packed(X))

    def fit_transform(self, X: Iterable[Any], y: Any = None) -> Any:
        reference = packed(X)
        return self._learn(reference)._count(reference)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Each column's word, such as `AC.T`."""
        return np.concatenate([words.astype(str) for _, words in self.vocabulary_.values()]).astype(object)

    def _learn(self, reference: Reference) -> "SpacedWords":
        vocabulary = {}
        for seed in plain_seeds(self.seeds):
            signatures, _, positions = words_of(reference, seed)
            distinct, firsts = np.unique(signatures, return_index=True)
            if not len(distinct):
                raise SureseedError(f"no sample has a run of known bases as long as the seed {seed}")
            vocabulary[seed] = distinct, spelled(reference, seed, positions[firsts])
        self.vocabulary_ = vocabulary
        return self

    def _count(self, reference: Reference) -> Any:
        from scipy import sparse
        from sklearn.preprocessing import normalize

        blocks = []
        for seed, (known, _) in self.vocabulary_.items():
            signatures, rows, _ = words_of(reference, seed)
            columns = np.minimum(np.searchsorted(known, signatures), len(known) - 1)
            met = known[columns] == signatures
            entries = np.ones(np.count_nonzero(met)), (rows[met], columns[met])
            blocks.append(sparse.csr_matrix(entries, shape=(len(reference.names), len(known))))
        counts = sparse.hstack(blocks, format="csr")
        return normalize(counts, copy=False) if self.normalize else counts
