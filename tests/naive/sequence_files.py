"""FASTA and FASTQ read from whole text, line by line. A fault raises ValueError(record number)."""

import string

LETTERS = set(string.ascii_letters)
VISIBLE = {chr(code) for code in range(33, 127)}


def lines_of(data):
    return [line.strip().decode(errors="replace") for line in data.split(b"\n")]


def first_word(title):
    return (title.split() or [""])[0]


def bases(text, number):
    text = "".join("N" if character in ".-*?" else character for character in text)
    if not set(text) <= LETTERS:
        raise ValueError(number)
    return text


def fastq(data):
    """(title, letters, qualities) for each record."""
    lines, records = lines_of(data), []
    while any(lines):
        number = len(records) + 1
        title = lines.pop(0)
        if not title:
            continue
        letters = qualities = ""
        while lines and lines[0][:1] != "+":
            letters += lines.pop(0)
        if title[0] != "@" or not lines:
            raise ValueError(number)
        repeated = lines.pop(0)[1:]
        while lines and len(qualities) < len(letters):
            qualities += lines.pop(0)
        if repeated and first_word(repeated) != first_word(title[1:]):
            raise ValueError(number)
        if len(qualities) != len(letters) or not set(qualities) <= VISIBLE:
            raise ValueError(number)
        records.append((title[1:], bases(letters, number), qualities))
    return records


def fasta(data):
    """(title, letters, None) for each record of text that starts with `>`."""
    records = []
    for line in lines_of(data):
        if line[:1] == ">":
            records.append((line[1:], "", None))
        elif line[:1] != ";":
            title, letters, _ = records.pop()
            line = "".join(character for character in line if character not in string.whitespace)
            records.append((title, letters + bases(line, len(records) + 1), None))
    return records


def single_name(title, number):
    name = "".join(mark if mark in VISIBLE - {"@"} else "_" for mark in first_word(title)) or str(number)
    return name[:-2] if name[-2:] in ("/1", "/2") and name[:-2] else name


def shared_name(first, second):
    """None if the names are not those of mates."""
    endings = {first[-2:], second[-2:]}
    numbered = {f"/{digit}" for digit in range(10)}
    is_suffix = endings in ({".1", ".2"}, {"_1", "_2"}) or (len(endings) == 2 and endings <= numbered)
    if first[:-2] and first[:-2] == second[:-2] and is_suffix:
        return first[:-2]
    return single_name(first, 0) if single_name(first, 0) == single_name(second, 0) else None


def reads(data):
    records = fastq(data) if data[:1] == b"@" else fasta(data)
    return [(single_name(title, number), *rest) for number, (title, *rest) in enumerate(records, 1)]
