"""What type checkers are told: an operator or a function of a tower is a tower, and so on."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeVar, overload

from numpy.typing import NDArray

from .numbers.nested import Lifted

Array = NDArray[Any]
Scalar = complex | Fraction  # to a type checker, ints and floats are complex too
D = TypeVar("D", bound=Lifted)  # a tower, a dual or a series


class Operand(Protocol):
    def __truediv__(self, other: Any, /) -> Any: ...


class Expression(Protocol):
    """One of SymPy's."""

    @property
    def free_symbols(self) -> Any: ...


class LiftedFunction(Protocol):
    def __hash__(self) -> int: ...
    @overload
    def __call__(self, x: D, /, *others: D | Scalar) -> D: ...
    @overload
    def __call__(self, x: Scalar, y: D, /, *others: D | Scalar) -> D: ...
    @overload
    def __call__(self, a: Scalar, b: Scalar, z: D, /, *others: D | Scalar) -> D: ...
    @overload
    def __call__(self, a: Scalar, b: Scalar, c: Scalar, z: D, /) -> D: ...
    @overload
    def __call__(self, x: float, /, *others: float) -> float: ...
    @overload
    def __call__(self, x: complex, /, *others: complex) -> complex: ...
    @overload
    def __call__(self, x: Array | Sequence[Scalar], /) -> Array: ...
    @overload
    def __call__(self, *args: Operand | Sequence[Any]) -> Any: ...


class FunctionWithOrder(Protocol):
    @overload
    def __call__(self, n: Any, z: D) -> D: ...
    @overload
    def __call__(self, n: float, z: float) -> float: ...
    @overload
    def __call__(self, n: Any, z: Any) -> Any: ...
