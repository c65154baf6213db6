"""Shared spaced words, their longest ordered chain, and word counts, on plain strings."""

from collections import Counter


def words(pattern, sequence):
    """By position, each word with only known bases under the matches."""
    sequence, found = sequence.upper().replace("U", "T"), {}
    for start in range(len(sequence) - len(pattern) + 1):
        word = "".join(sequence[start + n] if symbol == "1" else "." for n, symbol in enumerate(pattern))
        if set(word) <= set("ACGT."):
            found[start] = word
    return found


def word_counts(patterns, sequence):
    return Counter(word for pattern in patterns for word in words(pattern, sequence).values())


def under(pattern, start):
    return {start + offset for offset, symbol in enumerate(pattern) if symbol == "1"}


def shared_words(patterns, query, targets):
    """The query's words that the target has too, and all its words."""
    theirs = {word for target in targets for word in word_counts(patterns, target)}
    mine = word_counts(patterns, query)
    return sum(count for word, count in mine.items() if word in theirs), sum(mine.values())


def ordered_coverage(patterns, query, targets):
    """The query's bases under the longest chain, and under all its words."""
    hits, coverable = {}, set()
    for pattern in patterns:
        theirs = [words(pattern, target) for target in targets]
        for here, word in words(pattern, query).items():
            coverable |= under(pattern, here)
            for contig, others in enumerate(theirs):
                for there in (there for there, other in others.items() if other == word):
                    hits.setdefault((here, (contig, there)), set()).update(under(pattern, here))

    def best(chains):
        """The longest; then the one that ends earliest in the target, and latest in the query."""
        return min(chains, key=lambda chain: (-len(chain), chain[-1][1], -chain[-1][0]), default=[])

    chains = []
    for here, there in sorted(hits):
        chains.append([*best(c for c in chains if c[-1][0] < here and c[-1][1] < there), (here, there)])
    return len(set().union(*(hits[hit] for hit in best(chains)))), len(coverable)


def on_better_strand(measure, patterns, queries, targets):
    totals = [0, 0]
    for query in queries:
        reverse = query.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        best = max(
            (measure(patterns, strand, targets) for strand in (query, reverse)), key=lambda pair: pair[0]
        )
        totals = [totals[0] + best[0], totals[1] + best[1]]
    return totals
