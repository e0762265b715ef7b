"""Vertex elimination: the Jacobian from the linearized graph, at a cost that the order decides."""

from __future__ import annotations

import heapq
import math
import random
from collections.abc import Callable, Iterable, Sequence
from operator import add, mul
from typing import Any, NamedTuple

from ..numbers.arithmetic import Number
from ..numbers.kinds import calculate
from .linearised import Vertex

_ANNEALING_WORK = 400_000  # vertex eliminations, over all the orders that are tried


class Elimination(NamedTuple):
    """The counts take in every product and sum, also those with an edge of weight ±1."""

    jacobian: Any
    order: list[int]
    multiplications: int
    additions: int


class Graph:
    """A graph that is being eliminated. Without `weighted` it keeps the counts alone."""

    def __init__(self, vertices: dict[int, Vertex], weighted: bool) -> None:
        self.weighted = weighted
        self.into: dict[int, dict[int, Number]] = {i: dict(v.weights) for i, v in vertices.items()}
        self.out_of: dict[int, dict[int, None]] = {i: {} for i in vertices}
        for i, vertex in vertices.items():
            for source in vertex.weights:
                self.out_of[source][i] = None
        self.multiplications = self.additions = 0

    def degree(self, i: int) -> int:
        """Markowitz's: how many multiplications it takes to eliminate the vertex now."""
        return len(self.into[i]) * len(self.out_of[i])

    def eliminate(self, i: int) -> None:
        self.multiplications += self.degree(i)
        sources, targets = self.into.pop(i), self.out_of.pop(i)
        for target in targets:
            edges = self.into[target]
            outer = edges.pop(i)
            for source, inner in sources.items():
                weight = calculate(mul, outer, inner) if self.weighted else None
                if source in edges:
                    self.additions += 1
                    weight = calculate(add, edges[source], weight) if self.weighted else None
                edges[source] = weight
                self.out_of[source][target] = None
        for source in sources:
            del self.out_of[source][i]


def _greedy(
    vertices: dict[int, Vertex], inner: Sequence[int], discount: Callable[[int], int]
) -> list[int]:
    graph, order, left = Graph(vertices, weighted=False), [], set(inner)
    heap = [(graph.degree(i) - discount(i), i) for i in inner]
    heapq.heapify(heap)
    while heap:
        cost, i = heapq.heappop(heap)
        if i in left and cost == graph.degree(i) - discount(i):
            neighbours = [*graph.into[i], *graph.out_of[i]]
            graph.eliminate(i)
            left.remove(i)
            order.append(i)
            for j in left.intersection(neighbours):
                heapq.heappush(heap, (graph.degree(j) - discount(j), j))
    return order


def _markowitz(vertices: dict[int, Vertex], inner: Sequence[int]) -> list[int]:
    return _greedy(vertices, inner, lambda i: 0)


def _relative_markowitz(vertices: dict[int, Vertex], inner: Sequence[int]) -> list[int]:
    """The degree now, less what it would be if the vertex were left to the last."""
    graph = Graph(vertices, weighted=False)

    def ends(numbers: Sequence[int], neighbours: dict[int, Any]) -> dict[int, int]:
        reached: dict[int, int] = {}  # sets of inputs, or of outputs, as bits
        count = 0
        for i in numbers:
            reached[i] = 0 if neighbours[i] else 1 << count
            count += not neighbours[i]
            for j in neighbours[i]:
                reached[i] |= reached[j]
        return {i: bits.bit_count() for i, bits in reached.items()}

    inputs, outputs = ends(sorted(vertices), graph.into), ends(sorted(vertices)[::-1], graph.out_of)
    return _greedy(vertices, inner, lambda i: inputs[i] * outputs[i])


def _anneal(vertices: dict[int, Vertex], inner: Sequence[int]) -> list[int]:
    """Simulated annealing from the best of the other orders, seeded so that it repeats."""

    def cost(order: Sequence[int]) -> float:
        graph = Graph(vertices, weighted=False)
        for i in order:
            graph.eliminate(i)
        return graph.multiplications + graph.additions / (1 + graph.multiplications)

    others = [choose(vertices, inner) for name, choose in ORDERS.items() if name != "anneal"]
    best = current = min(others, key=cost)
    lowest = energy = cost(best)
    chance = random.Random(0)
    trials = min(_ANNEALING_WORK // len(vertices), 40 * len(inner) ** 2) if len(inner) > 1 else 0
    for trial in range(trials):
        moved = list(current)
        moved.insert(chance.randrange(len(inner)), moved.pop(chance.randrange(len(inner))))
        found, temperature = cost(moved), 1 - trial / trials
        if found <= energy or chance.random() < math.exp((energy - found) / temperature):
            current, energy = moved, found
            if energy < lowest:
                best, lowest = current, energy
    return best


ORDERS: dict[str, Callable[[dict[int, Vertex], Sequence[int]], list[int]]] = {
    "forward": lambda vertices, inner: list(inner),
    "reverse": lambda vertices, inner: list(reversed(inner)),
    "markowitz": _markowitz,
    "relative-markowitz": _relative_markowitz,
    "anneal": _anneal,
}


def chosen_order(order: Any, vertices: dict[int, Vertex], inner: Sequence[int]) -> list[int]:
    if isinstance(order, str):
        if order not in ORDERS:
            raise ValueError(f"the order must be a list of vertices or one of {', '.join(ORDERS)}")
        return ORDERS[order](vertices, inner)
    if not isinstance(order, Iterable):
        raise TypeError("the order must be a name, or a list of all the intermediate vertices")
    by_name = {vertices[i].name: i for i in inner}
    given: list[Any] = [by_name.get(i, i) for i in order]
    if len(given) != len(inner) or set(given) != set(inner):
        raise ValueError(f"the order must name each intermediate vertex once: {list(inner)}")
    return [int(i) for i in given]
