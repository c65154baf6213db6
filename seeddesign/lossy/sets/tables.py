"""Reads a table of named families."""

from seeddesign.seed import Family, Seed


def read_table(path: str) -> list[tuple[str, Family, list[str]]]:
    with open(path, encoding="utf-8") as table:
        rows = [line.split("\t") for line in table.read().splitlines()[1:]]
    return [(name, tuple(map(Seed, seeds.split(","))), rest) for name, seeds, *rest in rows]
