"""The values of a graph's functions at some of its points, from balls, as pairs of doubles."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from ....errors import TowerError
from ....numbers.arithmetic import Number
from ....numbers.balls import Ball, balls, to_ball
from ...graph import operations as ops
from ...graph.node import Node, closure
from ...graph.rule import Rule
from ...plan.walk import Plan

Array = Any
_BALLS = balls(128)
_BITS_OF_A_PAIR = 102


def true_values(
    plan: Plan, there: Callable[[Array], Array], count: int
) -> dict[Node, tuple[Array, Array]]:
    """For the applications that rest on inputs through operators and built-in functions alone.

    `there` picks the points from an array. A value that balls cannot pin down is NaN.
    """
    applications = [node for node in plan if isinstance(node.op, ops.Apply)]
    values: dict[Node, Array] = {}  # of balls

    def compute() -> dict[Node, tuple[Array, Array]]:
        for node in closure(applications, lambda n: n.operands if n.op.is_pointwise else ()):
            op = node.op
            if isinstance(op, ops.Polynomial | ops.Integral):
                values[node] = _as_balls(node.value, there)
            elif (
                op.is_pointwise
                and node.value is not None
                and all(u in values for u in node.operands)
            ):
                args = [values[u] for u in node.operands]
                if isinstance(op, ops.Select):
                    values[node] = np.where(there(node.operands[0].value), *args[1:])
                elif not isinstance(op, ops.Apply):
                    values[node] = op.operator(*args) if isinstance(op, ops.Binary) else -args[0]
                elif op.rule.built_in:
                    refined = np.frompyfunc(partial(_value, op.rule), len(args) + 1, 1)
                    values[node] = refined(there(node.value), *args)
        return {node: _as_pairs(values[node], count) for node in applications if node in values}

    return _BALLS.run(compute)


def _as_balls(number: Number, there: Callable[[Array], Array]) -> Array:
    is_many = isinstance(number, np.ndarray)
    return np.array(
        list(map(arb, there(number).tolist())) if is_many else [to_ball(number)], object
    )


def _value(rule: Rule, rough: float, *args: Ball) -> Ball:
    try:
        value = rule.refine(_BALLS, rough, *args)
    except (ValueError, ArithmeticError, TowerError):
        return arb.nan()
    return value if type(value) is arb else arb.nan()


def _as_pairs(values: Array, count: int) -> tuple[Array, Array]:
    highs = [float(b) if b.rel_accuracy_bits() >= _BITS_OF_A_PAIR else math.nan for b in values]
    lows = [
        float(ball - high) if high or ball == 0 else math.ulp(0)  # which tells it from a true 0
        for ball, high in zip(values, highs, strict=True)
    ]
    return np.resize(highs, count), np.resize(lows, count)
