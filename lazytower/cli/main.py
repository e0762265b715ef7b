"""The program: reads the arguments, prints the rows, and turns any failure into a message."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence

from .arguments import parse
from .output.formats import FORMATS
from .output.messages import describe, pointer
from .output.plot import check_target, plot
from .output.progress import Progress
from .output.streams import tell, write
from .reading.syntax import InputError
from .solving.problems import Problem, pose
from .solving.rows import rows

_FAILED, _BAD_INPUT = 1, 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # what a shell reports for those signals


def _print_rows(problem: Problem, arguments: Namespace, progress: Progress) -> None:
    form = FORMATS[arguments.format](problem, arguments.order, arguments.digits)
    has_rows, failure = False, None

    def emit(text: str) -> None:
        if text:
            with progress.aside():
                write(text, sys.stdout)

    try:
        progress.status = f"order 0 of {arguments.order}"
        for row in rows(problem, arguments.order, arguments.digits):
            has_rows = True
            emit(form.row(row))
            progress.status = f"order {row.order} of {arguments.order}"
    except BaseException as error:
        failure = describe(error)
        raise
    finally:
        if has_rows:
            emit(form.end(failure))


def _run(argv: Sequence[str]) -> None:
    arguments = parse(argv)
    problem = pose(arguments.expression, arguments.at, arguments.y0)
    if arguments.plot is not None:
        check_target(arguments.plot)
    with Progress() as progress:
        _print_rows(problem, arguments, progress)
        if arguments.plot is not None:
            progress.status = "plotting"
            plot(problem, arguments.order, arguments.plot)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        # Warnings come from floats and fonts, and no printed number depends on either.
        with warnings.catch_warnings(action="ignore"):
            _run(sys.argv[1:] if argv is None else argv)
    except SystemExit:  # how argparse ends --help and --version
        return 0
    except BrokenPipeError:
        return _PIPE_CLOSED
    except (Exception, KeyboardInterrupt) as error:
        place = error.place if isinstance(error, InputError) else None
        tell(f"lazytower: {describe(error)}\n{pointer(place) if place else ''}")
        if isinstance(error, KeyboardInterrupt):
            return _INTERRUPTED
        return _BAD_INPUT if isinstance(error, InputError) else _FAILED
    return 0
