"""The manual's rule for duplicates, on pysam's records in the order of the reads."""

import itertools
import re
from collections import defaultdict


def end_of(record, three_prime=False):
    first, last = (size if kind == 4 else 0 for kind, size in (record.cigartuples[0], record.cigartuples[-1]))
    is_right = record.is_reverse != three_prime
    position = record.reference_end - 1 + last if is_right else record.reference_start - first
    contig = record.header.to_dict()["SQ"][record.reference_id]
    position = position % contig["LN"] if contig.get("TP") == "circular" else position
    return record.reference_id, position, record.is_reverse, three_prime


def group_of(first, mapped):
    tags, groups = dict(first.tags), {line["ID"]: line for line in first.header.to_dict().get("RG", [])}
    line, umi = groups.get(tags.get("RG"), {}), re.search(r"[:_]([ACGTNr+-]{6,})$", first.query_name)
    barcodes = (tags.get(name) for name in ("RX", "UB", "CB", "BX"))
    return line.get("SM"), line.get("LB"), *barcodes, umi and umi[1], dict(mapped.tags).get("XG")


def duplicate_names(records, merged):
    copies, pair_ends = defaultdict(list), set()
    for name, own in itertools.groupby(records, lambda record: record.query_name):
        primaries = [record for record in own if not record.is_secondary and not record.is_supplementary]
        mapped = [record for record in primaries if record.is_mapped]
        if not mapped or mapped[0].is_qcfail:
            continue
        group, ends = group_of(primaries[0], mapped[0]), sorted(map(end_of, mapped))
        if len(ends) == 2:
            pair_ends |= {(group, end) for end in ends}
        if merged and len(primaries) == 1:
            ends.append(end_of(mapped[0], True))
        score = sum(quality for record in mapped for quality in record.query_qualities if quality >= 15)
        copies[group, *ends].append((score, name))
    names = set()
    for key, scored in copies.items():
        kept = None if key in pair_ends else max(scored, key=lambda each: each[0])[1]
        names |= {name for _, name in scored if name != kept}
    return names
