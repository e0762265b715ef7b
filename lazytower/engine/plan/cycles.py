"""Splits a plan into its strongly connected components."""

from collections.abc import Mapping, Sequence

from ..graph.node import Node, closure


def components(edges: Mapping[Node, Sequence[Node]]) -> list[list[Node]]:
    """Kosaraju's method. Each component comes after those that it has edges to."""
    users: dict[Node, list[Node]] = {node: [] for node in edges}
    for node, operands in edges.items():
        for operand in operands:
            users[operand].append(node)
    placed: set[Node] = set()
    found = []
    for node in reversed(closure(list(edges), users.__getitem__)):
        if node in placed:
            continue
        if placed.issuperset(edges[node]):
            component = [node]
        else:
            component = closure([node], lambda n: [a for a in edges[n] if a not in placed])
        placed.update(component)
        found.append(component)
    return found
