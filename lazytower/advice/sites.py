"""What a frame was doing when it failed. A function in C has no frame, so the caller's code tells.

That is its bytecode, since a prompt or a notebook may have no source.
"""

import dis
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_VARIABLES = ("LOAD_NAME", "LOAD_GLOBAL", "LOAD_FAST", "LOAD_DEREF", "LOAD_CLOSURE")
_PADDING = ("PUSH_NULL", "EXTENDED_ARG", "NOP", "KW_NAMES", "PRECALL")
Place = tuple[int, int]  # a line and a column


class Site(NamedTuple):
    """For `a.b(c)`, the `callee` is (a, b) and the `variables` are a and c. For `a[0].b()`, the
    callee is ("", b)."""

    is_store: bool = False  # into an item or a slice
    callee: tuple[str, ...] = ()
    variables: tuple[str, ...] = ()


def _span(instruction: dis.Instruction) -> tuple[Place, Place] | None:
    line, end_line, column, end_column = instruction.positions or (None,) * 4
    if line is None or end_line is None or column is None or end_column is None:
        return None
    return (line, column), (end_line, end_column)


@lru_cache(maxsize=64)
def site_of(code: CodeType, offset: int) -> Site:
    *earlier, last = (i for i in dis.get_instructions(code) if i.offset <= max(offset, 0))
    if last.opname in ("STORE_SUBSCR", "STORE_SLICE"):
        return Site(is_store=True)
    if (whole := _span(last)) is None:
        return Site()
    leading: list[dis.Instruction] = []  # they start where the expression does
    variables: list[str] = []
    for instruction in reversed(earlier):
        if instruction.opname in _PADDING or (span := _span(instruction)) is None:
            continue
        if span[0] < whole[0] or span[1] > whole[1]:
            break
        if instruction.opname.startswith(_VARIABLES):
            names = instruction.argval
            variables += [names] if isinstance(names, str) else names
        if span[0] == whole[0] and span != whole:
            leading.append(instruction)
    callee: list[str] = []
    for instruction in leading if "CALL" in last.opname else ():
        is_name = instruction.opname.startswith(_ATTRIBUTES + _VARIABLES)
        callee.insert(0, instruction.argval if is_name and type(instruction.argval) is str else "")
        if instruction.opname not in _ATTRIBUTES:
            break
    else:
        callee.insert(0, "")
    return Site(False, tuple(callee), tuple(variables))
