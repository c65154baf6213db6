"""Tells LLVM which loads a store cannot change, as a C compiler does by their types.

Without this, a kernel loads a record's fields again after every store. A field is apart from the fields of
other names, and from all arrays of numbers. A load or a store without a mark may touch anything.
"""

from typing import Any

from llvmlite import ir

NUMBERS = ""  # in place of a field's name


def marked(access: Any, field: str = NUMBERS) -> Any:
    module, offset = access.module, ir.IntType(64)(0)
    kind = module.add_metadata([f"field {field}", module.add_metadata(["kernels"]), offset])
    access.set_metadata("tbaa", module.add_metadata([kind, kind, offset]))
    return access
