"""The traced program in XAIF 1.0: one subroutine, of one basic block, an assignment a vertex."""

import math
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...numbers.arithmetic import Number
from ...numbers.kinds import innermost, is_complex
from ...printing import text, without_controls
from ...tower import Tower
from ..linearised import Constant, Vertex
from .intrinsics import OF_COMPLEX, OF_REALS, Expression, as_complex, call, constant

NAMESPACE = "http://www.mcs.anl.gov/XAIF"
_GLOBAL, _LOCAL = "1", "2"  # scopes


def _child(parent: Element, tag: str, **attributes: object) -> Element:
    """XML has no way to write most control characters, so those become spaces."""
    cleaned = {k: without_controls(str(v)) for k, v in attributes.items()}
    return ElementTree.SubElement(parent, f"xaif:{tag}", cleaned)


def _in_doubles(number: Number) -> complex | None:
    """A float if it is real. None for what has no one numerical value, such as a symbol."""
    while isinstance(number, Tower):
        number = number.value
    number = innermost(number)
    try:
        value = None if np.ndim(number) else complex(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
    except (TypeError, ValueError):
        return None
    return value if value is None or value.imag or is_complex(number) else value.real


class _Program:
    """The symbols and right-hand sides. The key of a vertex is its number."""

    def __init__(self, vertices: dict[int, Vertex], routine: str) -> None:
        self._taken: set[str] = set()
        self.names: dict[int | str, str] = {i: self._unique(v.name) for i, v in vertices.items()}
        self.routine = self._unique(routine)
        self.complex: set[int | str] = {i for i, v in vertices.items() if _is_complex(v.value)}
        self.right_sides = {i: self._right_side(v) for i, v in vertices.items() if i > 0}

    def _unique(self, name: str) -> str:
        name = without_controls(name)
        while not name or name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _operand(self, operand: int | Constant) -> tuple[Expression, bool]:
        """Its expression, and whether it is complex."""
        key: int | str
        if not isinstance(operand, Constant):
            key = operand
        elif (value := _in_doubles(operand.value)) is not None:
            return constant(value), isinstance(value, complex)
        elif (key := f"parameter {id(operand.value)}") not in self.names:  # two may print alike
            self.names[key] = self._unique(text(operand.value))
        return Expression("VariableReference", symbol_id=self.names[key]), key in self.complex

    def _right_side(self, vertex: Vertex) -> Expression:
        args, are_complex = zip(*map(self._operand, vertex.operands), strict=True)
        if any(are_complex):
            self.complex.add(vertex.number)
        elif vertex.number in self.complex:  # the root of a negative number, say
            args = tuple(map(as_complex, args))
        formulas = OF_COMPLEX if vertex.number in self.complex else OF_REALS
        name = vertex.function or vertex.operation
        if name in formulas:
            return formulas[name](*args)
        return call(f"lazytower_{name.replace(' ', '_')}" + "_scal" * len(args), *args)


def _is_complex(number: Number) -> bool:
    return is_complex(number) or isinstance(_in_doubles(innermost(number)), complex)


def _declarations(root: Element, program: _Program, arguments: dict[int | str, str]) -> None:
    scopes = _child(root, "ScopeHierarchy")
    table = _child(_child(scopes, "Scope", vertex_id=_GLOBAL), "SymbolTable")
    _child(table, "Symbol", symbol_id=program.routine, kind="subroutine", type="void")
    table = _child(_child(scopes, "Scope", vertex_id=_LOCAL), "SymbolTable")
    for key, name in program.names.items():
        _child(
            table,
            "Symbol",
            symbol_id=name,
            kind="variable",
            type="complex" if key in program.complex else "real",
            active=str(isinstance(key, int)).lower(),
            temp=str(key not in arguments).lower(),
        )
    _child(scopes, "ScopeEdge", edge_id=1, source=_LOCAL, target=_GLOBAL)
    # The schema requires set 0 of each map, which stands for "no information".
    _child(_child(root, "AliasSetMap"), "AliasSet", key=0)
    for tag in ("DUUDSetMap", "DOSetMap"):
        _child(_child(root, tag), "StmtIdSet", key=0)


def _assignment(block: Element, number: int, name: str, expression: Expression) -> None:
    def refer(parent: Element, symbol_id: str) -> None:
        _child(parent, "SymbolReference", vertex_id=1, symbol_id=symbol_id, scope_id=_LOCAL)

    def write(part: Expression) -> int:
        """Its operands first, and a shared part once."""
        if part not in ids:
            sources = list(map(write, part.operands))
            ids[part] = len(ids) + 1
            if part.tag == "VariableReference":
                refer(_child(right, part.tag, vertex_id=ids[part]), **part.attributes)
            else:
                _child(right, part.tag, vertex_id=ids[part], **part.attributes)
            edges.extend((source, ids[part], place) for place, source in enumerate(sources, 1))
        return ids[part]

    assignment = _child(block, "Assignment", statement_id=number)
    refer(_child(assignment, "AssignmentLHS"), name)
    right = _child(assignment, "AssignmentRHS")
    ids: dict[Expression, int] = {}
    edges: list[tuple[int, int, int]] = []
    write(expression)
    for i, (source, target, position) in enumerate(edges, 1):
        _child(right, "ExpressionEdge", edge_id=i, source=source, target=target, position=position)


def to_xaif(vertices: dict[int, Vertex], outputs: list[int], routine: str) -> str:
    program = _Program(vertices, routine)
    intents = {key: "in" for key in program.names if key not in program.right_sides}
    intents.update(dict.fromkeys(outputs, "out"))
    root = Element("xaif:CallGraph", {"xmlns:xaif": NAMESPACE, "program_name": "lazytower"})
    _declarations(root, program, intents)
    flow = _child(
        root,
        "ControlFlowGraph",
        vertex_id=1,
        symbol_id=program.routine,
        scope_id=_GLOBAL,
        controlflowgraph_scope_id=_LOCAL,
    )
    arguments = _child(flow, "ArgumentList")
    for position, (key, intent) in enumerate(intents.items(), 1):
        _child(
            arguments,
            "ArgumentSymbolReference",
            position=position,
            symbol_id=program.names[key],
            scope_id=_LOCAL,
            intent=intent,
        )
    _child(flow, "Entry", vertex_id=1)
    block = _child(flow, "BasicBlock", vertex_id=2, scope_id=_LOCAL)
    for i, expression in program.right_sides.items():
        _assignment(block, i, program.names[i], expression)
    _child(flow, "Exit", vertex_id=3)
    for edge in (1, 2):
        _child(flow, "ControlFlowEdge", edge_id=edge, source=edge, target=edge + 1)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
