"""Jacobians and Gaussian elimination, on numbers of any type, towers included."""

from collections.abc import Sequence
from operator import mul, sub, truediv

import numpy as np

from ..engine.graph.node import Node
from ..engine.graph.program import Numbers, Program
from ..errors import SingularityError
from ..numbers.arithmetic import Number
from ..numbers.kinds import arithmetic_of, calculate, innermost
from ..numbers.nested import Lifted

Matrix = list[list[Number]]


def jacobian_of(program: Program, numbers: Numbers, also: Sequence[Node] = ()) -> Matrix:
    """The derivatives of the outputs by the inputs, and then by `also`."""
    sweeps = [program.pull_back(numbers.__getitem__, {out: 1}, also) for out in program.outputs]
    return [[sweep.get(node, 0) for node in (*program.inputs, *also)] for sweep in sweeps]


def pivot_size(number: Number) -> float:
    number = innermost(number)
    number = number._inner() if isinstance(number, Lifted) else number
    if number is None:
        return 1
    if not arithmetic_of(number).is_unit(number):
        return 0
    try:
        return (
            float(np.min(abs(number)) if isinstance(number, np.ndarray) else abs(number)) + 1e-300
        )
    except (TypeError, OverflowError):
        return 1


def _is_nil(number: Number) -> bool:
    return type(number) is int and number == 0


def solve_linear(matrix: Sequence[Sequence[Number]], right: Sequence[Sequence[Number]]) -> Matrix:
    """The X with matrix·X = right."""
    size = len(matrix)
    rows = [[*a, *b] for a, b in zip(matrix, right, strict=True)]
    for k in range(size):
        best = max(range(k, size), key=lambda i: pivot_size(rows[i][k])) if k + 1 < size else k
        rows[k], rows[best] = rows[best], rows[k]
        pivot = rows[k][k]
        if _is_nil(pivot):
            raise SingularityError("the matrix is singular")
        tail = [c if _is_nil(c) else calculate(truediv, c, pivot) for c in rows[k][k + 1 :]]
        rows[k][k + 1 :] = tail
        for row in rows:
            if row is not rows[k] and not _is_nil(row[k]):
                row[k + 1 :] = [
                    a if _is_nil(c) else calculate(sub, a, calculate(mul, row[k], c))
                    for a, c in zip(row[k + 1 :], tail, strict=True)
                ]
    return [row[size:] for row in rows]
