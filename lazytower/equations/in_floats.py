"""An equation in floats, at many points at once, and the evidence that floats give of its roots."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ..engine.graph.node import Edges, Node
from ..engine.graph.operations import Add, Apply, Negate, Select, Subtract, selected
from ..engine.graph.program import Numbers, Program, sweep_forward
from ..numbers.arithmetic import Number
from ..numbers.floats import COMPLEX, FLOAT, ULP
from ..numbers.points import ARRAY, pointwise
from .linear import Matrix, jacobian_of
from .newton import Array, damped_newton, inverted, times

_ROUNDING = 2.0**-53  # of an operator on real numbers
_FUNCTION_ROUNDING = 2.0**-51  # of a function, or of an operator on complex numbers
_UNDERFLOW = 2.0**-1073
_BEND = 1 / 8  # how far from linear anything may be across the box around a root


class Evidence(NamedTuple):
    """Where `is_root`, a simple root lies within `error` of `ys`."""

    ys: Array
    error: Array
    is_root: Array
    is_blurred: Array  # the last step is rounding noise, and the Jacobian is steady across that


class InFloats:
    """The arguments are the program's parameters, and then a guess for each unknown.

    One point is an array too, so that a step out of the domain gives NaN and can be halved.
    Use it under `ARRAY.run`.
    """

    def __init__(self, program: Program, parameters: Sequence[Node], args: Sequence[Number]):
        self._program = program
        arrays = [ARRAY.convert(arg) for arg in args]
        self.shape = np.broadcast_shapes(*(array.shape for array in arrays))
        columns = [np.broadcast_to(array, self.shape).ravel() for array in arrays]
        self.start = np.array(columns[len(parameters) :])
        self._given = dict(zip(parameters, columns, strict=False))
        self._given_errors = {
            node: _ROUNDING * abs(array) + _UNDERFLOW
            for node, arg, array in zip(parameters, args, arrays, strict=False)
            if not isinstance(arg, np.ndarray) and array.item() != arg
        }

    def search(self) -> tuple[Array, Array]:
        return damped_newton(self._linearise, self.start)

    def _inputs(self, ys: Array, where: Array = slice(None)) -> Numbers:
        given = {node: column[where] for node, column in self._given.items()}
        return given | dict(zip(self._program.inputs, ys, strict=True))

    def _linearise(self, ys: Array, where: Array = slice(None)) -> tuple[Array, Array]:
        values = self._program.run(self._inputs(ys, where))
        residuals = np.array(self._outputs(values))
        return residuals, _stacked(jacobian_of(self._program, values), ys)

    def _outputs(self, numbers: Numbers) -> list[Number]:
        return [numbers.get(output, 0) for output in self._program.outputs]

    def examine(self, ys: Array, least_radius: Array) -> Evidence:
        """A last Newton step, with a running bound on its rounding errors.

        This is Krawczyk's test, but that a box is sampled at its corners, not enclosed. Across
        it the Jacobian must be steady, and no operation may have a jump, a corner or a pole.
        """
        program, values, errors = self._program, self._inputs(ys), dict(self._given_errors)
        for node in program.steps:
            values[node], errors[node] = _with_error(node, [values[u] for u in node.operands])
        used = program.partly_used(values.__getitem__)
        errors = {node: selected(used.get(node, True), error, 0) for node, error in errors.items()}
        edges_of = program.edges(values.__getitem__, program.active | self._given_errors.keys())
        edges = {node: edges_of(node) for node in program.steps}
        gains = {n: [(operand, abs(slope)) for operand, slope in edges[n]] for n in program.steps}
        jacobian = _stacked(jacobian_of(program, values), ys)
        inverse = inverted(jacobian)

        def spread(radii: Numbers) -> tuple[Numbers, Array]:
            """How far each node may be off, and by how much that would move the root."""
            sweep_forward(program.steps, gains.__getitem__, radii := errors | radii)
            return radii, times(abs(inverse), _stacked([self._outputs(radii)], ys)[0])

        step, (_, noise) = times(inverse, np.array(self._outputs(values))), spread({})
        distance = abs(step) + noise
        radius = np.maximum(8 * distance, least_radius)
        reach, uncancelled = spread(dict(zip(program.inputs, radius, strict=True)))
        # Unknowns move by unlike amounts, lest their effects cancel.
        corner = _diagonal(ys) * radius * np.linspace(1, 0.55, len(ys))[:, None]
        change = sum(abs(self._linearise(ys + c)[1] - jacobian) for c in (corner, -corner))
        # The second term allows for a Jacobian that is what is left of a cancellation.
        drift = times(abs(inverse), times(change, radius)) + 2.0**-45 * uncancelled
        is_root = is_steady = ((drift <= _BEND * radius) & np.isfinite(radius)).all(axis=0)
        for node in program.steps:
            if not isinstance(node.op, Add | Subtract | Negate | Select):
                is_straight = _is_straight(node, edges[node], values, reach)
                is_root = is_root & (is_straight | np.logical_not(used.get(node, True)))
        bending = times(abs(inverse), times(change, distance)) + abs(step) * _BEND
        error = (noise + bending) / (1 - _BEND) + _ROUNDING * abs(ys)
        is_noise = (abs(step) <= 8 * noise).all(axis=0)
        return Evidence(ys - step, error, is_root, is_steady & is_noise)


def _stacked(rows: Matrix, ys: Array) -> Array:
    return np.array([[np.broadcast_to(c, ys.shape[1:]) for c in row] for row in rows]) * 1.0


def _diagonal(numbers: Array) -> complex:
    """A direction that crosses every branch cut."""
    return 1 + 1j if np.iscomplexobj(numbers) else 1


def _with_error(node: Node, args: Sequence[Array]) -> tuple[Array, Array]:
    """The value of one operation, and a bound on the error that it adds."""
    rule = node.op.rule if isinstance(node.op, Apply) else None
    if rule is None or rule.error <= ULP:
        value = node.op.compute(*args)
    elif hasattr(rule, "with_error"):  # an implicit function within this one
        return rule.with_error(args)
    else:
        scalars = COMPLEX if any(map(np.iscomplexobj, args)) else FLOAT
        value = pointwise(lambda *point: rule.evaluate(scalars, point), args)
    if isinstance(node.op, Select):
        return value, np.zeros(value.shape)
    error = (_FUNCTION_ROUNDING if rule or np.iscomplexobj(value) else _ROUNDING) * abs(value)
    if isinstance(node.op, Add | Subtract | Negate):
        return value, error
    # A zero operand makes a zero that is no underflow, so a root at 0 is seen to be exact.
    return value, error + _UNDERFLOW * np.all(args, axis=0)


def _is_straight(node: Node, edges: Edges, values: Numbers, reach: Numbers) -> Array:
    """Whether the node follows its slopes as far as its operands reach."""
    allowed = _BEND * reach[node] + 2 * _FUNCTION_ROUNDING * abs(values[node])
    is_straight = np.isfinite(allowed)
    for signs in product((1, -1), repeat=len(edges)):
        moved = {
            operand: values[operand] + sign * _diagonal(values[operand]) * reach[operand]
            for sign, (operand, _) in zip(signs, edges, strict=True)
        }
        expected = sum(slope * (moved[operand] - values[operand]) for operand, slope in edges)
        value = node.op.compute(*[moved.get(operand, values[operand]) for operand in node.operands])
        is_straight &= abs(value - values[node] - expected) <= allowed
    return is_straight
