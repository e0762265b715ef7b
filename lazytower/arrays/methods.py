"""The operators and methods of NumPy's arrays, for arrays of towers and for towers of arrays."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..numbers.kinds import find_arithmetic
from ..tower import TowerOfArrays
from .many_points import has_entries
from .operating import BINARY, as_one_node, compared, entrywise
from .routines.products import is_sparse, matmul
from .tensor import Tensor, as_operand, keeps_own_rules

Method = Callable[..., Any]
_AS_FUNCTIONS = """all any argmax argmin argsort clip conj conjugate cumprod cumsum diagonal dot
max mean min nonzero prod ravel repeat round squeeze std sum swapaxes take trace var"""
_COMPARISONS = {
    **{"lt": np.less, "le": np.less_equal, "eq": np.equal},
    **{"gt": np.greater, "ge": np.greater_equal, "ne": np.not_equal},
}


def _binary(op: Method, a: Any, b: Any) -> Any:
    if op in BINARY and (found := as_one_node(BINARY[op], (a, b))) is not None:
        return found
    if keeps_own_rules(b) or keeps_own_rules(a):
        return op(*(x._entries() if type(x) is Tensor else x for x in (a, b)))
    if op is operator.matmul or is_sparse(a) or is_sparse(b):
        is_matrix = hasattr(a, "getnnz") or hasattr(b, "getnnz")  # whose * is a product of matrices
        if op is operator.matmul or (op is operator.mul and is_matrix):
            return matmul(a, b)
        a, b = (x.toarray() if is_sparse(x) else x for x in (a, b))
    operands = as_operand(a), as_operand(b)
    for operand in operands:
        if (
            type(operand) is not Tensor
            and not isinstance(operand, np.ndarray)
            and not find_arithmetic(operand)
        ):
            return NotImplemented
    return entrywise(op, operands)


def _in_place(op: Method, tensor: Tensor, other: Any) -> Any:
    if (result := _binary(op, tensor, other)) is not NotImplemented:
        tensor[...], result = result, tensor
    return result


def _sort(tensor: Tensor, *args: Any, **options: Any) -> None:
    tensor[...] = np.sort(tensor, *args, **options)


def _as_type(tensor: Tensor, dtype: Any, *, copy: bool = True, **options: Any) -> Any:
    if np.dtype(dtype) != object:
        return tensor._objects().astype(dtype, **options)
    return tensor.copy() if copy else tensor


def _resize(tensor: Tensor, *shape: Any, refcheck: bool = True) -> None:
    if np.prod(_one_or_several(shape)) != tensor.size:
        raise ValueError("an array of towers cannot change its size in place; use np.resize")
    tensor.shape = _one_or_several(shape)


def _one_or_several(args: tuple[Any, ...]) -> Any:
    return args[0] if len(args) == 1 else args


def _method(function: Any) -> Method:
    return lambda self, *args, **options: function(self, *args, **options)


_METHODS: dict[str, Any] = {
    **{name: _method(getattr(np, name)) for name in _AS_FUNCTIONS.split()},
    **{"T": property(np.transpose), "mT": property(np.matrix_transpose)},
    **{"real": property(np.real), "imag": property(np.imag)},
    "reshape": lambda self, *shape, **options: np.reshape(self, _one_or_several(shape), **options),
    "transpose": lambda self, *axes: np.transpose(self, _one_or_several(axes) if axes else None),
    "flatten": lambda self, order="C": np.ravel(self, order).copy(),
    "fill": lambda self, number: self.__setitem__(..., number),
    **{"sort": _sort, "astype": _as_type, "resize": _resize},
    "__neg__": lambda self: entrywise(operator.neg, [self]),
    "__abs__": lambda self: entrywise(abs, [self]),
    "__pos__": Tensor.copy,
    "__divmod__": lambda self, other: (self // other, self % other),
    "__rdivmod__": lambda self, other: (other // self, other % self),
}
for _name in "add sub mul truediv floordiv mod pow matmul".split():
    _op = getattr(operator, _name)
    _METHODS[f"__{_name}__"] = lambda a, b, op=_op: _binary(op, a, b)
    _METHODS[f"__r{_name}__"] = lambda a, b, op=_op: _binary(op, b, a)
    _METHODS[f"__i{_name}__"] = lambda a, b, op=_op: _in_place(op, a, b)
for _name, _ufunc in _COMPARISONS.items():
    _METHODS[f"__{_name}__"] = lambda a, b, ufunc=_ufunc: compared(ufunc, [a, as_operand(b)])
for _name, _hook in _METHODS.items():
    setattr(Tensor, _name, _hook)


def _entries(tower: TowerOfArrays) -> Any:
    if not has_entries(tower):
        raise TypeError("a value that stands for many points has no entries; index its terms")
    return as_operand(tower)


def _as_of_an_array(tower: TowerOfArrays, name: str) -> Any:
    if name.startswith("_") or not hasattr(np.ndarray, name) or not has_entries(tower):
        raise AttributeError(f"a tower has no attribute {name!r}")
    return getattr(as_operand(tower), name)


for _name, _hook in {
    "__getattr__": _as_of_an_array,
    "__getitem__": lambda tower, index: _entries(tower)[index],
    "__iter__": None,
    "__matmul__": lambda tower, other: _entries(tower) @ other,
    "__rmatmul__": lambda tower, other: matmul(other, _entries(tower)),
}.items():
    setattr(TowerOfArrays, _name, _hook)
