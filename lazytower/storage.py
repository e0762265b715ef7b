"""Pickles, and the migration of old ones.

A pickle holds one call, `restore(version, rows)`. A row is (kind, *fields), and the first is the
object itself. A field that is a tuple is (tag, *arguments): "@" refers to a row, and the other tags
are in `_VALUES`. Any other field is a number or something of the user's, and is left to pickle.
The names and the order of fields in the tables below are the format: add to them, change nothing.
"""

import cmath
import dataclasses
import io
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from types import FunctionType, GeneratorType, MethodType, ModuleType
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from flint import acb, arb, fmpq

from .arrays.objects import TowerArray, object_array
from .calculus import differentiation
from .dual import OF_DUALS, Dual
from .engine.certify.replay import BITS
from .engine.evaluate.kernel.many_points import TABLE
from .engine.evaluate.kernel.one_point import GUARDED
from .engine.graph import operations as ops
from .engine.graph.arrays.entries import Entry, is_unwritten, written_out
from .engine.graph.node import Cache, Node, Operation
from .engine.graph.program import Program
from .engine.graph.thunks import Remembered, Thunk
from .engine.graph.variables import SERIES, Variable, new_scope
from .engine.in_turn import InTurn
from .engine.resolve import WIDENINGS
from .equations import (
    implicit,  # noqa: F401  (or version 1 would put an empty module there)
    singular_start,
)
from .equations.regular import refuse_derivative
from .equations.root_function import Component, Equation
from .equations.singular.curve import Curve
from .equations.singular.polygon import require_equal
from .functions.at_zero import cusp_term
from .functions.declaring import Builtin, builtin
from .lifting import Argument, ByEquation, Function, Listed, Primitive
from .locking import READING
from .multivariate.coordinates import Point, Vector
from .numbers.arithmetic import Arithmetic
from .numbers.balls import Balls, balls
from .numbers.constants import Formula, formula
from .numbers.exact import EXACT, Exact
from .numbers.fields import Field
from .numbers.floats import COMPLEX, FLOAT, Floats
from .numbers.multiprecision import Multiprecision, multiprecision
from .numbers.nested import Nested
from .numbers.points import ARRAY, Arrays
from .numbers.replays import Replay, replay_of
from .numbers.symbolic import SYMBOLIC, Symbolic
from .series import puiseux, series
from .series.saddle import gaussian_mean
from .series.series import OF_SERIES, Series
from .series.solving import definitions, equations, infinite
from .series.solving.elimination import Ansatz, Solution
from .series.solving.system import System
from .series.solving.unknowns import Form, WithUnknowns
from .series.substitution import compose, compose_on_both_sides, reflected, revert
from .sympy_input import AsFunction, of_symbol
from .tower import OF_TOWERS, Tower, TowerOfArrays, df, run_thunk

VERSION = 2
Row = tuple[Any, ...]
_OURS = (Tower, Series, Dual, Function, Node, Arithmetic, Formula)


def _operations(base: Any) -> Iterator[type]:
    for kind in base.__subclasses__():
        yield from (kind, *_operations(kind))


def _parameters(op: Any) -> str:
    fields = dataclasses.fields(op) if dataclasses.is_dataclass(op) else ()
    return " ".join(field.name for field in fields if field.init)


_FUNCTION = "name __name__ identity arity partials "
# For each kind of row its class and its fields. An operation goes by its own name and parameters.
_KINDS: dict[str, tuple[type, str]] = {
    "tower": (Tower, "_node _variable"),
    "series": (Series, "_form _recipe"),
    "left series": (series.LeftSeries, "_form _recipe"),
    "dual": (Dual, "real dual"),
    "node": (Node, "op operands value arithmetic valuation degree variable unresolved memo caches"),
    "variable": (Variable, "token scope point under free elementwise has_parameters"),
    "thunk": (Thunk, "make result"),
    "thunk ahead": (infinite.Ahead, "make result"),
    "members": (infinite.Members, "member is_product as_series first"),
    "system": (System, "unknowns residuals"),
    "singular start": (singular_start.InitialValueProblem, "unknowns residuals"),
    "iterable": (Remembered, "items _iterator _failure _ended"),
    "field": (Field, "zero one"),
    "expression": (AsFunction, "expression"),
    "primitive": (Primitive, _FUNCTION + "value"),
    "listed": (Listed, _FUNCTION + "value entries order made endless"),
    "by equation": (ByEquation, _FUNCTION + "values equation highest order made endless"),
    "root": (Component, _FUNCTION + "equation index built_in"),
    "equation": (Equation, "program parameters components"),
    "program": (Program, "inputs outputs steps active"),
    "curve": (Curve, "program parameters"),
    **{op.__name__: (op, _parameters(op)) for op in _operations(Operation)},
}
_CONTAINERS = {"list": list, "set": set, "dict": dict}
_KIND_OF = {kind: name for name, (kind, _) in _KINDS.items()}
_KIND_OF |= {kind: name for name, kind in _CONTAINERS.items()} | dict.fromkeys(
    (Argument, TowerOfArrays), "tower"
)

_NAMED: dict[str, Any] = {
    **{"rational": EXACT, "float": FLOAT, "complex": COMPLEX, "points": ARRAY, "sympy": SYMBOLIC},
    **{"Tower": OF_TOWERS, "Dual": OF_DUALS, "Series": OF_SERIES, "z": SERIES},
    **{"guarded": GUARDED, "table": TABLE, "bits": BITS, "widenings": WIDENINGS},
    **{"add": puiseux.add, "subtract": puiseux.subtract, "negate": puiseux.negate},
    **{"multiply": puiseux.multiply, "divide": puiseux.divide, "apply": series.apply},
    **{"derivative": puiseux.derivative, "integral": puiseux.integral, "df": df},
    **{"compose": compose, "revert": revert, "shift": puiseux.Puiseux.times_z},
    **{"stream": series.stream_of, "tail": series.stream_of_thunk, "item": series.item_or_zero},
    **{"map": series.mapped, "mapped": series.mapped_term, "saddle": gaussian_mean},
    **{"part": puiseux.part},
    **{"run": run_thunk, "cusp": cusp_term, "unknown": refuse_derivative, "in": of_symbol},
    **{"select": puiseux.select, "reflected": reflected, "unchanged": series.unchanged},
    "compose with tower": compose_on_both_sides,
    **{"body": definitions.stream_of_body, "as series": series.as_series},
    **{"residuals": equations.forms_of_residuals, "forms": singular_start.forms_of},
    "on streams": singular_start.on_streams,
    **{"first member": infinite.first_member, "later members": infinite.Members.rest},
    "equal branches": require_equal,
}
_NAME_OF = {id(thing): name for name, thing in _NAMED.items()}
_VALUES: dict[str, Callable[..., Any]] = {
    "named": _NAMED.__getitem__,
    "tuple": lambda *items: items,
    "laurent": puiseux.Puiseux,
    "partial": lambda function, args, options: partial(function, *args, **dict(options)),
    "function": builtin,
    "constant": formula,
    "objects": lambda shape, *items: object_array(items, shape),
    "fmpq": fmpq,
    "arb": arb,
    "acb": acb,
    **{"mpmath": multiprecision, "balls": balls, "replay": replay_of},
}
_BY_PRECISION = {Multiprecision: "mpmath", Balls: "balls"}

# By a token that each gets when it is first stored. A tower that comes back, from a file or from
# another process, so belongs to the same variable as those that stayed.
_VARIABLES: WeakValueDictionary[str, Variable] = WeakValueDictionary()


class CannotPickleError(pickle.PicklingError, TypeError):
    """The object holds something that this pickler cannot store."""


def _as_value(thing: Any) -> Row | None:
    """The tag and the arguments that make an immutable thing again."""
    kind = type(thing)
    if id(thing) in _NAME_OF:
        return "named", _NAME_OF[id(thing)]
    if kind is tuple or kind is puiseux.Puiseux:
        return "tuple" if kind is tuple else "laurent", *thing
    if kind is partial:
        return "partial", thing.func, thing.args, tuple(thing.keywords.items())
    if isinstance(thing, Builtin):
        return "function", thing.key, *thing.parameters
    if isinstance(thing, Formula):
        return "constant", thing.op, *thing.operands
    if kind is np.ndarray and thing.dtype == object:  # pickle cannot store balls by itself
        return "objects", thing.shape, *thing.flat
    if kind is fmpq:
        return "fmpq", int(thing.p), int(thing.q)
    if kind is arb:
        parts = thing.mid(), thing.rad()
        return "arb", *(tuple(map(int, p.man_exp())) if p.is_finite() else float(p) for p in parts)
    if kind is acb:
        return "acb", thing.real, thing.imag
    if kind is Replay:
        return "replay", thing.original, thing.bits, thing.jitter
    return (_BY_PRECISION[kind], thing.bits) if kind in _BY_PRECISION else None


class _Probe(pickle.Pickler):
    """Tries something of the user's, but for our own objects in it, which may be what holds it."""

    def persistent_id(self, thing: Any) -> int | None:
        return 0 if isinstance(thing, _OURS) else None


def _require_portable(thing: Any, holder: str) -> None:
    if isinstance(thing, GeneratorType):
        raise CannotPickleError(
            f"this {holder} holds a generator that has not ended, which no pickler can store. "
            "Give a list instead, or to Series a function of the index"
        )
    frame: Any = sys._getframe()
    while frame and not re.search("cloudpickle|dill", frame.f_globals.get("__name__", "")):
        frame = frame.f_back
    try:
        if not frame:
            _Probe(io.BytesIO()).dump(thing)
    except (pickle.PicklingError, AttributeError):
        raise CannotPickleError(
            f"this {holder} holds {getattr(thing, '__qualname__', type(thing).__name__)}, which it "
            "may still have to call, and pickle cannot store a lambda or a local function. "
            "Use cloudpickle.dumps instead"
        ) from None


def _bound_to_a_call(holder: str) -> CannotPickleError:
    return CannotPickleError(
        f"this {holder} has a meaning only inside the call that made it: a reverse sweep, "
        "lt.implicit, lt.ode, Series.define, lt.compile or digits=. Pickle that call's result. "
        "The towers inside lt.derivative, lt.jvp and lt.partial can be pickled"
    )


def _is_storable(arithmetic: Arithmetic) -> bool:
    return type(arithmetic) is Field or _as_value(arithmetic) is not None


def _describe(root: Any, kind: str | None) -> list[Row]:
    """With no recursion over the graph, which may be deep. A root of no `kind` goes in a list."""
    things = [(root, kind) if kind else ([root], "list")]
    places = {id(root): ("@", 0)} if kind else {}
    holder = "function" if isinstance(root, Function) else type(root).__name__
    in_use: set[Arithmetic] = set()  # a shared node also has terms that only others asked for
    solved: set[Node] = set()  # the unknowns of equations that have been traced to their end

    def field(thing: Any) -> Any:
        thing = ops.Shift(0) if type(thing) is Entry else thing  # it has been written out
        if value := _as_value(thing):
            return value[0], *map(field, value[1:])
        if kind := _KIND_OF.get(type(thing)):
            if id(thing) not in places:
                places[id(thing)] = "@", len(things)
                things.append((thing, kind))
            return places[id(thing)]
        is_ours = isinstance(thing, FunctionType) and str(thing.__module__).startswith("lazytower.")
        if isinstance(thing, Arithmetic) or (is_ours and thing.__name__ == "_refuse"):
            raise _bound_to_a_call(holder)
        if isinstance(thing, FunctionType | MethodType | Iterator):
            _require_portable(thing, holder)
        return thing

    def is_kept(key: Any) -> bool:
        if isinstance(key, Arithmetic):
            return key.original in in_use and _is_storable(key)
        return not isinstance(key, Cache) or id(key) in _NAME_OF

    def fields(thing: Any, kind: str) -> Any:
        if kind == "variable" and thing.token is None:
            thing.token = uuid.uuid4().hex
            _VARIABLES[thing.token] = thing
        elif kind == "program":
            solved.update(thing.inputs)
        elif kind == "node":
            if is_unwritten(thing):
                written_out(thing, 0)
            in_use.update([thing.arithmetic], (wider for _, wider in WIDENINGS.get(thing) or ()))
            if getattr(thing.op, "produce", None) is refuse_derivative and thing not in solved:
                raise _bound_to_a_call(holder)
        if kind in _KINDS:
            return [getattr(thing, name) for name in _KINDS[kind][1].split()]
        return [item for item in thing.items() if is_kept(item[0])] if kind == "dict" else thing

    return [(kind, *map(field, fields(thing, kind))) for thing, kind in things]


def _reduce(thing: Any, protocol: int) -> Any:
    kinds = (_KIND_OF[kind] for kind in type(thing).__mro__ if kind in _KIND_OF)
    kind = next(kinds, None)
    if kind is None and not _as_value(thing):  # an arithmetic that version 1 copied
        return object.__reduce_ex__(thing, protocol)
    with READING:
        rows = _describe(thing, kind)
    if kind is None or type(thing).__module__.startswith("lazytower."):
        return restore, (VERSION, rows)
    return restore, (VERSION, rows, type(thing)), getattr(thing, "__dict__", None) or None


def restore(version: int, rows: list[Row], subclass: type | None = None) -> Any:
    """Pickles call this by name, so it must stay here."""
    if version > VERSION:
        raise pickle.UnpicklingError(
            f"this was stored in format {version}, and this lazytower reads up to {VERSION}; "
            "upgrade it"
        )

    def value(field: Any) -> Any:
        if type(field) is not tuple:
            return field
        return things[field[1]] if field[0] == "@" else _VALUES[field[0]](*map(value, field[1:]))

    with READING:
        alive = [_VARIABLES.get(row[1]) if row[0] == "variable" else None for row in rows]
        things: list[Any] = [old or _blank(row[0]) for old, row in zip(alive, rows, strict=True)]
        things[0] = object.__new__(subclass) if subclass else things[0]
        for thing, old, (kind, *fields) in zip(things, alive, rows, strict=True):
            if kind in _CONTAINERS:
                (thing.extend if kind == "list" else thing.update)(map(value, fields))
            elif old:
                old.has_parameters |= fields[-1]  # it may have met some while it was away
                old.is_open = True
            else:
                for name, field in zip(_KINDS[kind][1].split(), fields, strict=True):
                    setattr(thing, name, value(field))
                _revive(thing)
        for thing in things:
            if type(thing) is Tower and getattr(thing._node, "arithmetic", None) is ARRAY:
                thing.__class__ = TowerOfArrays
    return things[0][0] if rows[0][0] == "list" else things[0]


def _blank(kind: str) -> Any:
    return _CONTAINERS[kind]() if kind in _CONTAINERS else object.__new__(_KINDS[kind][0])


def _revive(thing: Any) -> None:
    """Set what is not stored."""
    if isinstance(thing, Node):
        thing.serial, thing.resolving = -1, False  # older than any node made here
    elif isinstance(thing, Thunk | ops.Source):
        thing.running = None
    elif isinstance(thing, Variable):
        thing.integers, thing.is_open, thing.judge = {}, True, None
        thing.is_one_of_several = False
        if thing.token:
            _VARIABLES[thing.token] = thing
        while new_scope() < thing.scope < SERIES.scope:  # later calls must enclose it
            pass


_kind: Any
for _kind in _OURS:
    _kind.__reduce_ex__ = _reduce
    if _kind is not Dual:  # the others never change, so a copy is the thing itself
        _kind.__copy__ = _kind.__deepcopy__ = lambda self, memo=None: self


# Version 1 was pickle's own account of the objects of that release, which names their classes. Each
# name that has gone is put back, for a class that is still alike or for one that converts itself.


class _Old:
    """Just the fields."""

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state[1] if isinstance(state, tuple) else state)


class _OldLadder(_Old):
    def __getitem__(self: Any, order: int) -> Function:
        return self._rungs.get(order) or Listed(self._entries, order, False, self._rungs)


class _OldVariable(Variable):
    __slots__ = ()

    def __setstate__(self, state: Any) -> None:
        self.__class__, self.token = Variable, None  # type: ignore[assignment]
        for name, field in state[1].items():
            setattr(self, name, field)
        _revive(self)


class _OldNode(Node):
    __slots__ = ()

    def __setstate__(self, state: Any) -> None:
        self.__class__, old = Node, state[1]  # type: ignore[assignment]
        arithmetic = _current(old["arithmetic"])
        op, operands = _old_operation(old)
        Node.__init__(self, op, operands, old["value"], arithmetic, old["low"], old["degree"])
        _revive(self)
        self.unresolved = old["doubt"] and not op.is_lazy
        variable = old["variable"]
        self.variable = SERIES if getattr(variable, "scope", 0) == SERIES.scope else variable
        for key, terms in (old["memo"] or {}).items():
            if key == "guarded":
                GUARDED.put(self, terms.data)
            elif key == "table":
                TABLE.put(self, terms)
            elif isinstance(key, Arithmetic) and _is_storable(_current(key)):
                self.terms(_current(key)).extend(terms)


class _OldSource(Node):
    """For the code of an unread Series.map, which cloudpickle stored."""

    __slots__ = ()
    detail = property(lambda node: node.op)


_KIND_OF[_OldSource] = "node"


def _current(old: Any) -> Arithmetic:
    """Version 1 copied the arithmetics, of which there must be one of a kind."""
    if isinstance(old, Floats | Nested):
        return _NAMED[old.kind.__name__]
    if type(old) in _BY_PRECISION:
        return _VALUES[_BY_PRECISION[type(old)]](old.bits)
    return {Exact: EXACT, Arrays: ARRAY, Symbolic: SYMBOLIC}.get(type(old), old)


def _old_operation(old: dict[str, Any]) -> tuple[Operation, tuple[Node, ...]]:
    detail, operands = old["detail"], old["operands"]
    if hasattr(detail, "_links"):
        return detail._links[0].op, detail._links[0].operands
    if hasattr(detail, "initial"):
        return Ansatz(detail.count), (detail.initial,)
    if hasattr(detail, "_residual"):
        return Solution(detail._residual, detail._y, detail._y.op.count), ()
    if hasattr(detail, "produce"):
        arithmetics = list(map(_current, detail._arithmetics))
        return ops.Source(detail.produce, detail.rounds, detail.items, arithmetics), ()
    if isinstance(detail, Function):
        if detail.built_in and detail.name == "lambertw":
            detail = builtin("lambertw", _branch_of(old["value"], getattr(operands[0], "value", 0)))
        return ops.Apply(detail, None, old["slopes"]), operands
    by_number: list[Any] = [ops.Polynomial, ops.ADD, ops.SUBTRACT, ops.NEGATE, ops.MULTIPLY]
    by_number += [ops.DIVIDE, ops.Shift, ops.Derivative, ops.Integral, None, None, ops.Deferred]
    op = [*by_number, ops.COMPOSE, ops.REVERT][old["op"]]
    return op if detail is None else op(detail), operands


def _branch_of(w: Any, z: Any) -> int:
    """Version 1 left out the branch of Lambert's W, but w + log w = log z + 2πik tells it."""
    with suppress(TypeError, ValueError):
        w, z = complex(w), complex(z)
        turns = (w + cmath.log(w) - cmath.log(z)).imag / cmath.tau
        return -1 if w.imag == 0 and w.real < -1 else round(turns)
    return int(w.args[1]) if type(w).__name__ == "LambertW" and len(w.args) > 1 else 0


def _old_function(label: str) -> Any:
    if found := re.fullmatch(r"the derivative of order (\d+) of (\w+)", label):
        return builtin("zeta_derivative" if found[2] == "zeta" else "polygamma", int(found[1]))
    if found := re.fullmatch(r"(bessel\w) of order (.+)", label):
        return builtin(found[1], EXACT.convert(Fraction(found[2])), 0)
    if found := re.fullmatch(r"the spherical Bessel function of order (\d+)", label):
        return builtin("spherical_jn", int(found[1]))
    return builtin(label, 0) if label == "lambertw" else builtin(label)


_OF_SERIES = {f.__name__: f for f in _NAMED.values() if callable(f) and "series" in f.__module__}
_VERSION_1: dict[str, dict[str, Any]] = {
    "calculus": {n: getattr(differentiation, n) for n in ("derivative", "derivatives", "taylor")},
    "engine.graph": {"Node": _OldNode},
    "engine.make": {"source": lambda produce: _OldSource(ops.Source(produce), (), None, EXACT)},
    "engine.program": {"Program": Program},
    "engine.reading": {"_Terms": InTurn},
    "engine.runs": {"_Run": _Old},
    "engine.schedule": {"Stored": _Old},
    "engine.settle": {"without": ops.without},
    "engine.sources": {"Remembered": Remembered, "Source": _Old, "Thunk": Thunk},
    "engine.variables": {"Variable": _OldVariable},
    "equations.equation": {"Equation": Equation, "_Component": Component},
    "equations.implicit": {"_refuse": refuse_derivative},
    "expressions": {"_Expression": AsFunction},
    "functions.bessel": {f"bessel{kind}": builtin(f"bessel{kind}") for kind in "jyik"},
    "functions.special": {"lambertw": builtin("lambertw")},
    "lifting": {"_declared": _old_function, "Foreign": Primitive},
    "multivariate.vectors": {"Point": Point, "Vector": Vector},
    "numbers.arrays": {"Arrays": Arrays},
    "series.laurent": {**_OF_SERIES, "Laurent": puiseux.Puiseux, "laurent": puiseux.puiseux},
    "series.solving": {"_Ansatz": _Old, "_Solution": _Old, "_Elimination": _Old, "_Blurred": _Old},
    "series.unknowns": {"Form": Form, "WithUnknowns": WithUnknowns},
    "vector": {"TowerArray": TowerArray},
}
_VERSION_1["lifting"] |= {"_Ladder": _OldLadder, "_Rung": Primitive}
for _path, _names in _VERSION_1.items():
    _module = f"lazytower.{_path}"
    vars(sys.modules.setdefault(_module, ModuleType(_module))).update(_names)
