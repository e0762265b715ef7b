"""Prints the tables of docs/performance.md. Give row numbers to run only those."""

import sys

from .growth import expansions, growth
from .measure import best_times, peak_megabytes
from .rows import ROWS, side


def duration(seconds: float) -> str:
    unit, scale = next(
        (u, s) for u, s in [("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)] if seconds >= s
    )
    return f"{seconds / scale:.3g} {unit}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def main(chosen: list[int]) -> None:
    print_head(
        "#", "work", "lazytower", "peer", "its time", "ratio", "target", "peak MB, ours / its"
    )
    for number in chosen or range(1, len(ROWS) + 1):
        row = ROWS[number - 1]
        ours, peer, agree = row.sides()
        if not agree(ours(), peer()):
            sys.exit(f"row {number}: the answers differ")
        our_time, its_time = (seconds / row.calls for seconds in best_times(ours, peer))
        ratio = our_time / its_time
        target = f"{row.target}{'' if ratio <= row.target else ', missed'}"
        memory = " / ".join(f"{peak_megabytes(side, number - 1, which):.1f}" for which in (0, 1))
        print_row(
            number,
            row.work,
            duration(our_time),
            row.peer,
            duration(its_time),
            f"{ratio:.2g}",
            target,
            memory,
        )
    if not chosen:
        print_head("growth", "ratio", "limit")
        for name, ratio, limit in growth():
            print_row(name, f"{ratio:.3g}", limit)
        print_head("work", "time")
        for name, work in expansions():
            print_row(name, duration(best_times(work)[0]))


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]])
