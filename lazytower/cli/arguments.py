"""The options, and telling them from mathematics that starts with a minus sign."""

import argparse
import re
import sys
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import lazytower as lt

from ..engine.evaluate.kernel import schedule
from .output.formats import FORMATS
from .output.streams import write
from .reading.syntax import InputError
from .reading.vocabulary import ARITIES

_DESCRIPTION = """\
Derivatives and Taylor coefficients of an expression, an implicit function, or
the solution of a differential equation. They are exact where the numbers are
rational, and otherwise proven to --digits."""
_EXAMPLES = """\
examples:
  lazytower "exp(sin(x))/(1+x^2)" --at 1/2 -n 8
  lazytower "2 sin(t) cos(t)" --at pi/5 --digits 40
  lazytower "y*exp(y) = x" --at 0 --y0 0          an implicit function
  lazytower "y' = 1 + y^2" --y0 0 --format json   a differential equation
  lazytower "y'' + y = 0" --y0 0 1 --plot sine.png

constants:
  pi e i

functions:
"""
_OPTION = re.compile(r"--[A-Za-z][\w-]+(=.*)?|-n(=?[-+]?\d+)?|-h", re.DOTALL)
_TAKE_A_VALUE = ("--at", "-n", "--order", "--digits", "--format", "--plot")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message.removeprefix('argument ')} (see lazytower --help)")

    def _print_message(self, message: str, file: Any = None) -> None:
        write(message, sys.stdout)


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if re.fullmatch(r"\s*\+?\d{1,18}\s*", text) and least <= int(text) <= most:
            return int(text)
        raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}")

    return convert


def _version() -> str:
    kernel = schedule.kernel
    path = "Python reference path" if kernel is None else f"C kernel, {kernel.INSTRUCTIONS}"
    return f"lazytower {lt.__version__} ({path})"


def _parser() -> _Parser:
    functions = textwrap.fill(" ".join(sorted([*ARITIES, "ln"])), 76)
    parser = _Parser(
        prog="lazytower",
        usage="lazytower EXPRESSION [--at X] [--y0 Y ...] [-n N] [options]",
        description=_DESCRIPTION,
        epilog=_EXAMPLES + textwrap.indent(functions, "  "),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--at", default="0", metavar="X", help="the point: 0.1, -1/2, pi/4, 1+2i (default: 0)")
    add(
        "--y0",
        action="append",
        default=[],
        metavar="Y ...",
        help="for an equation: y at the point, or a guess at it; "
        "for a differential equation: y, y', ... at the point",
    )
    add(
        "-n",
        "--order",
        type=_whole_number(0, lt.limits.order),
        default=8,
        metavar="N",
        help="the highest order (default: 8)",
    )
    add(
        "--digits",
        type=_whole_number(1, lt.limits.digits),
        default=15,
        metavar="D",
        help="significant digits of what is not exact (default: 15)",
    )
    add("--format", choices=FORMATS, default="table", help="how to print (default: table)")
    add("--plot", metavar="FILE", help="also draw the function and its Taylor polynomials")
    add("--version", action="version", version=_version())
    return parser


def _separate(argv: Sequence[str]) -> tuple[list[str], list[str]]:
    """The options, each joined to its value, and the rest. argparse takes -1/2 for an option."""
    options: list[str] = []
    rest: list[str] = []
    waiting = list(reversed(argv))

    def value_follows() -> bool:
        return bool(waiting) and waiting[-1] != "--" and not _OPTION.fullmatch(waiting[-1])

    while waiting:
        word = waiting.pop()
        if word == "--":
            return options, rest + waiting[::-1]
        if not _OPTION.fullmatch(word):
            rest.append(word)
        elif word in _TAKE_A_VALUE and value_follows():
            options.append(f"{word}={waiting.pop()}")
        elif word.partition("=")[0] == "--y0":
            values = [word] if "=" in word else []
            while value_follows() and "=" not in waiting[-1]:  # the equation ends the list
                values.append(f"--y0={waiting.pop()}")
            options += values or [word]
        else:
            options.append(word)
    return options, rest


def parse(argv: Sequence[str]) -> argparse.Namespace:
    options, rest = _separate(argv)
    parser = _parser()
    arguments = parser.parse_args(options)
    if not rest:
        parser.error('give an expression or an equation, as in: lazytower "sin(x)/x" --at 1')
    if len(rest) > 1:
        parser.error(f"unexpected {rest[1][:40]!r}; put the whole expression in straight quotes")
    arguments.expression = rest[0]
    return arguments
