"""Sizes in bytes, as options take them."""

import re
from typing import Any

import click


class ByteSize(click.ParamType):
    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        size = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) ?(?:([KMGT])(I?))?B?", str(value).strip().upper())
        if not size:
            self.fail(f"{value!r} is not a size such as 1350M, 12G or 1.5GiB", param, ctx)
        return int(float(size[1]) * (1024 if size[3] else 1000) ** " KMGT".index(size[2] or " "))
