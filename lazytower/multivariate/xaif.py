"""The traced program in XAIF 1.0: one subroutine, of one basic block, an assignment a vertex."""

from collections.abc import Collection
from fractions import Fraction
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ..numbers.arithmetic import Number
from ..numbers.kinds import innermost
from ..printing import without_controls
from .linearised import COPY, Constant, Vertex

NAMESPACE = "http://www.mcs.anl.gov/XAIF"
_GLOBAL, _LOCAL = "1", "2"  # scopes
_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "negative": "minus"}
_FUNCTIONS = {"log": "ln", "power": "pow", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}


def _child(parent: Element, tag: str, **attributes: object) -> Element:
    """XML has no way to write most control characters, so those become spaces."""
    cleaned = {k: without_controls(str(v)) for k, v in attributes.items()}
    return ElementTree.SubElement(parent, f"xaif:{tag}", cleaned)


def _declarations(
    root: Element, vertices: dict[int, Vertex], outputs: Collection[int], routine: str
) -> None:
    scopes = _child(root, "ScopeHierarchy")
    table = _child(_child(scopes, "Scope", vertex_id=_GLOBAL), "SymbolTable")
    _child(table, "Symbol", symbol_id=routine, kind="subroutine", type="void")
    table = _child(_child(scopes, "Scope", vertex_id=_LOCAL), "SymbolTable")
    for i, vertex in vertices.items():
        is_temporary = i > 0 and i not in outputs
        _child(
            table,
            "Symbol",
            symbol_id=vertex.name,
            kind="variable",
            type="real",
            temp=str(is_temporary).lower(),
        )
    _child(scopes, "ScopeEdge", edge_id=1, source=_LOCAL, target=_GLOBAL)
    # The schema requires set 0 of each list, which stands for "no information".
    aliases = _child(_child(root, "AliasSetList"), "AliasSet", key=0)
    _child(aliases, "AliasRange", from_virtual_address=1, to_virtual_address=1)
    _child(_child(root, "DUUDSetList"), "DUUDSet", key=0)


def _constant(parent: Element, place: int, value: Number) -> None:
    value = innermost(value)
    if isinstance(value, complex):
        raise ValueError("XAIF has no complex constants")
    kind = "integer" if isinstance(value, int) else "double"
    _child(
        parent,
        "Constant",
        vertex_id=place,
        type=kind,
        value=float(value) if isinstance(value, Fraction) else value,
    )


def _assignment(block: Element, vertex: Vertex, vertices: dict[int, Vertex]) -> None:
    def refer(parent: Element, name: str) -> None:
        _child(parent, "SymbolReference", vertex_id=1, symbol_id=name, scope_id=_LOCAL)

    assignment = _child(block, "Assignment", statement_id=vertex.number)
    refer(_child(assignment, "AssignmentLHS"), vertex.name)
    right = _child(assignment, "AssignmentRHS")
    for place, operand in enumerate(vertex.operands, 1):
        if isinstance(operand, Constant):
            _constant(right, place, operand.value)
        else:
            refer(_child(right, "VariableReference", vertex_id=place), vertices[operand].name)
    if vertex.is_function or vertex.operation != COPY:
        count = len(vertex.operands)
        stem = (_FUNCTIONS if vertex.is_function else _OPERATORS).get(
            vertex.operation, vertex.operation
        )
        _child(right, "Intrinsic", vertex_id=count + 1, name=stem + "_scal" * count)
        for place in range(1, count + 1):
            _child(
                right,
                "ExpressionEdge",
                edge_id=place,
                source=place,
                target=count + 1,
                position=place,
            )


def to_xaif(vertices: dict[int, Vertex], outputs: list[int], routine: str) -> str:
    root = Element("xaif:CallGraph", {"xmlns:xaif": NAMESPACE, "program_name": "lazytower"})
    _declarations(root, vertices, set(outputs), routine)
    flow = _child(
        root,
        "ControlFlowGraph",
        vertex_id=1,
        symbol_id=routine,
        scope_id=_GLOBAL,
        controlflowgraph_scope_id=_LOCAL,
    )
    arguments = _child(flow, "ArgumentList")
    for position, i in enumerate([*(i for i in vertices if i <= 0), *outputs], 1):
        intent = "in" if i <= 0 else "out"
        _child(
            arguments,
            "ArgumentSymbolReference",
            position=position,
            symbol_id=vertices[i].name,
            scope_id=_LOCAL,
            intent=intent,
        )
    _child(flow, "Entry", vertex_id=1)
    block = _child(flow, "BasicBlock", vertex_id=2, scope_id=_LOCAL)
    for i, vertex in vertices.items():
        if i > 0:
            _assignment(block, vertex, vertices)
    _child(flow, "Exit", vertex_id=3)
    for edge in (1, 2):
        _child(flow, "ControlFlowEdge", edge_id=edge, source=edge, target=edge + 1)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
