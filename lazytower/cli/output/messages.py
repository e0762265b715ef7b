"""Any failure as one short message, with a caret under its place if it has one."""

import re
import sys
import unicodedata

import lazytower as lt

from ..reading.syntax import InputError, Place
from .streams import encodable

_CONTEXT = 36  # characters shown on each side of the place
_LONGEST = 300
# The library speaks to programmers, and some of its advice is of no use at a shell.
_REWORDINGS = {
    r"^circular definition.*": "the equation is singular at this point: "
    "the initial values do not determine the next derivative",
    r", which lt\.[a-z].*": "",
    r"[;.] [^;.]*\blt\.[a-z].*": "",
    r"; side=.*": "",
    r"^cannot prove \d+ digits": "cannot prove the digits",
    r"a ball contains 0 and .*": "a divisor or an argument cannot be told from 0",
    r"the balls stay too wide.*": "too much cancels, or the point is singular",
    r"use a complex point to continue it": "add 0i to make it complex",
}


def printable(text: str) -> str:
    """Without what would move the cursor or command the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def describe(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, MemoryError):
        return "out of memory; try a lower -n or fewer --digits"
    if isinstance(error, OSError):
        return f"cannot write {printable(str(error.filename or 'the output'))}: {error.strerror}"
    text = printable(str(error))
    if not isinstance(error, InputError):
        for said, meant in _REWORDINGS.items():
            text = re.sub(said, meant, text)
    if not isinstance(error, InputError | lt.TowerError | ValueError | ArithmeticError | TypeError):
        text = f"internal error ({type(error).__name__}): {text}"
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "..."


def _columns(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in encodable(text, sys.stderr)
    )


def pointer(place: Place) -> str:
    text, start = place.text, place.start
    stop, first = min(place.stop, start + _CONTEXT), max(start - _CONTEXT, 0)
    before = "..." * (first > 0) + printable(text[first:start])
    marked = printable(text[start:stop])
    after = printable(text[stop : stop + _CONTEXT]) + "..." * (len(text) > stop + _CONTEXT)
    return (
        f"  {before}{marked}{after}\n  {' ' * _columns(before)}{'^' * max(_columns(marked), 1)}\n"
    )
