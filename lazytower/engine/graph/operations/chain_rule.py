"""A function applied to streams."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....errors import SingularityError, UndecidedError
from ....numbers.arithmetic import Arithmetic, Number, join
from ....numbers.exact import EXACT
from ....numbers.floats import COMPLEX, FLOAT
from ....numbers.kinds import arithmetic_of, innermost
from ....numbers.points import ARRAY
from ..glances import MOSTLY_NOISE, has_no_cusp, is_clear_of_zero
from ..node import (
    CONSTANT,
    ENDLESS,
    ZERO,
    Copying,
    Demands,
    Edges,
    Inquiry,
    Node,
    Operation,
    closure,
)
from ..questions import Term, is_zero, warn_if_fragile
from ..rule import Family, Rule, Slopes
from ..streams import Streams
from ..variables import PAST_POLES, Variable
from .leaves import Polynomial, constant
from .ring import ADD, SUBTRACT
from .select import unless_constant
from .shifts import Shift, less_its_value


@dataclass(slots=True, eq=False)
class Apply(Operation):
    """y = f(u), from y' = slope·u'. The slope is needed one order lower, so it may mention y."""

    rule: Rule
    family: Family | None = None
    slopes: Slopes | None = None
    is_pointwise = True

    def expanded(self, node: Node) -> Slopes:
        if self.slopes is None:
            slopes = self.rule.expand(node, self.family or {self.rule: node})
            if node.arithmetic is ARRAY:
                slopes = tuple(map(partial(unless_constant, node), node.operands, slopes))
            self.slopes = slopes
        return self.slopes

    def forget_slopes(self) -> None:
        """A slope may mention its own node, a cycle that would wait for the garbage collector."""
        self.slopes = self.family = None

    def demands(self, node: Node, k: int) -> Demands:
        wanted = [(slope, k - 1) for slope in self.expanded(node) if slope] if k else []
        for operand in node.operands:
            wanted.append((operand, k))
        return wanted

    def term(self, node: Node, k: int, streams: Streams) -> Number:
        """k·y[k] = Σ j·u[j]·slope[k-j], summed over the arguments u."""
        arithmetic, total = streams.arithmetic, streams.zero
        if not k:
            args = [arithmetic.leave(streams.term(u, 0)) for u in node.operands]
            return arithmetic.enter(self.rule.replay(arithmetic.base, args, node))
        for place, slope in enumerate(self.slopes or self.expanded(node)):
            if slope is not None:
                u = streams.times_index(node.operands[place], k)
                share = streams.convolve(u, streams.span(slope), k, (node, place))
                total = arithmetic.add(total, share)
        return arithmetic.over(total, k)

    def open(self, node: Node, k: int, arithmetic: Arithmetic, may_run: bool) -> Arithmetic | None:
        runs_user_code = k and not self.rule.built_in and (self.slopes is None or self.rule.endless)
        return None if runs_user_code and not may_run else node.arithmetic

    def resolve(self, node: Node) -> Inquiry[None]:
        """First the value, if that had to wait. Then, at a zero, what the function is there."""
        if node.value is None:
            for u in node.operands:
                if u.value is None:
                    value, found = yield Term(u, 0)
                    actual = arithmetic_of(value)
                    is_own = actual.rank > found.rank or (actual is FLOAT and found is COMPLEX)
                    u.arithmetic, u.value = actual if is_own else found, value
                node.arithmetic = join(node.arithmetic, u.arithmetic)
            _evaluate(self.rule, node)
            return
        u, count = node.operands[0], self.rule.vanishing
        if self.rule.breaks_at_wholes:  # no ball around a whole number has a floor
            whole = constant(round(u.value), EXACT)
            if has_no_cusp(u) and (yield from is_zero(gap := SUBTRACT.of(u, whole), 0)):
                node.operands = (ADD.of(less_its_value(gap), whole),)
                _evaluate(self.rule, node)
        elif self.rule.at_zero is not None and (yield from _are_zero(node.operands[:count])):
            if _may_hide_zero(self.rule, node):  # no ball around 0 has a square root
                zeros = (u if u.valuation else less_its_value(u) for u in node.operands[:count])
                node.operands = (*zeros, *node.operands[count:])
                _evaluate(self.rule, node)
                return
            if equal := (yield from self.rule.at_zero(self.rule, node)):
                node.op, node.operands = Shift(0), (equal,)
        node.unresolved = False
        if self.rule.has_poles:
            yield from warn_if_fragile(node, f"{self.rule.name} is next to a pole")

    def blocks(self, node: Node, k: int) -> bool:
        is_in_doubt = self.rule.at_zero is None or _may_hide_zero(self.rule, node)
        return Operation.blocks(self, node, k) or is_in_doubt

    def magnification(self, node: Node) -> tuple[Number, Sequence[Node]]:
        """|u·slope/y|. A slope is worth computing only where the usual size of one looks bad."""
        u, size = node.operands[-1 if self.rule.endless else 0], abs(node.value)
        if self.rule.at_zero is not None or not u.value or not u.arithmetic.rounds:
            return 1, [u] if u.value else []
        factor = abs(u.value) / min(size, 1)
        if factor < 1e4 or not self.rule.built_in:
            return min(factor, 1), (u,)
        try:
            ((_, slope), *_) = self.edges(lambda operand: operand.value, [u], node)
        except (ValueError, ArithmeticError):
            return math.inf, ()
        return abs(slope) / size * abs(u.value), (u,)

    def steadiness(self, node: Node, levels: Sequence[Number]) -> Number:
        level = Operation.steadiness(self, node, levels)
        is_zero = (levels[0] == ZERO) & (innermost(node.value) == 0)
        return np.where(is_zero & (self.rule.absorbs_zero or level == CONSTANT), ZERO, level)

    def has_bounded_slopes(self, node: Node) -> bool:
        if self.rule.is_lipschitz:
            return True
        if not self.rule.built_in or node.value is None or node.arithmetic not in (EXACT, FLOAT):
            return False
        try:
            self.edges(lambda u: u.value, [u for u in node.operands if u.degree], node)
        except (ValueError, ArithmeticError):
            return False
        return True

    def copy(self, node: Node, copier: Copying) -> Node:
        operands = tuple(map(copier, node.operands))
        family = copier.families.setdefault(operands, {})
        return apply_once(self.rule, operands, node.variable, family)

    @property
    def label(self) -> str:
        return self.rule.name

    def compute(self, *numbers: Number) -> Number:
        return self.rule(*numbers)

    def edges(self, value: Callable[[Node], Number], active: Collection[Node], node: Node) -> Edges:
        operands = node.operands
        if len(operands) == 1 and (u := operands[0]) in active:
            return ((u, self.rule.slopes((value(u),), value(node), (0,))[0]),)
        wanted = [i for i, operand in enumerate(operands) if operand in active]
        slopes = self.rule.slopes([value(operand) for operand in operands], value(node), wanted)
        return [(operands[i], slope) for i, slope in zip(wanted, slopes, strict=True)]


def apply(
    rule: Rule, operands: tuple[Node, ...], variable: Variable | None, family: Family | None = None
) -> Node:
    node = Node(Apply(rule, family), operands, None, operands[0].arithmetic, 0, 0)
    node.variable = variable
    for u in operands:
        if u.arithmetic is not node.arithmetic:
            node.arithmetic = join(node.arithmetic, u.arithmetic)
        if u.degree:
            node.degree = ENDLESS
        if u.value is None:
            node.unresolved = True
    try:
        if not node.unresolved:
            _evaluate(rule, node)
    except (ValueError, UndecidedError) as error:  # np.where may yet drop it
        if not PAST_POLES.get() or (rule.has_jumps and isinstance(error, UndecidedError)):
            raise
        node.unresolved = True
    return node


def apply_to_array(rule: Rule, u: Node, variable: Variable | None) -> Node:
    """As `apply`, for a built-in rule and known floats, whose singular entries a read will find."""
    value = ARRAY.convert(ARRAY.run(rule.evaluate, ARRAY, (u.value,)))
    node = Node(Apply(rule), (u,), value, ARRAY, 0, u.degree and ENDLESS)
    node.variable = variable
    return node


def apply_once(
    rule: Rule, operands: tuple[Node, ...], variable: Variable | None, family: Family
) -> Node:
    """The application that the family of these operands has, or a new one that joins it."""
    if rule not in family:
        family[rule] = apply(rule, operands, variable, family)
    return family[rule]


def forget_slopes(root: Node, should: Callable[[Node], bool]) -> None:
    def parts(node: Node) -> Sequence[Node]:
        slopes = node.op.slopes if isinstance(node.op, Apply) else None
        return (*node.operands, *filter(None, slopes or ()))

    for node in closure([root], parts):
        if isinstance(node.op, Apply) and should(node):
            node.op.forget_slopes()


def _is_next_to_domain(rule: Rule, node: Node) -> bool:
    u, *others = node.operands
    for factor in (1 - 2.0**-36, 1 + 2.0**-36):
        with suppress(ValueError, ArithmeticError):
            rule.evaluate(node.arithmetic, [u.value * factor, *(v.value for v in others)])
            return True
    return u.value != 0 and not is_clear_of_zero(u)


def _may_be_whole(u: Node) -> bool:
    if u.arithmetic is not FLOAT or not u.operands or u.valuation or not abs(u.value) < 2**36:
        return False
    whole = round(u.value)
    return abs(u.value - whole) * MOSTLY_NOISE <= abs(whole) if whole else not is_clear_of_zero(u)


def _are_zero(operands: Sequence[Node]) -> Inquiry[bool]:
    for u in operands:
        if not (yield from is_zero(u, 0)):
            return False
    return True


def _may_hide_zero(rule: Rule, node: Node) -> bool:
    """Whether its arguments, should they be zero, would best say so by their bounds."""
    hiding = [u for u in node.operands[: rule.vanishing] if not u.valuation]
    return bool(node.arithmetic.rounds and hiding) and all(map(has_no_cusp, hiding))


def _evaluate(rule: Rule, node: Node) -> None:
    """Give an application its value, now that its operands have theirs."""
    arithmetic, operands = node.arithmetic, node.operands
    first = operands[0]
    args = (first.value,) if len(operands) == 1 else [operand.value for operand in operands]
    try:
        if arithmetic is ARRAY:
            value = ARRAY.run(rule.evaluate, arithmetic, args)
        else:
            value = rule.evaluate(arithmetic, args)
    except ValueError as error:
        # A computed float may have been rounded onto a singular point, or out of the domain. A
        # replay will tell.
        computed = [u for u in operands if not (isinstance(u.op, Polynomial) or u.valuation)]
        if not (computed and arithmetic.rounds):
            raise
        if not (isinstance(error, SingularityError) or _is_next_to_domain(rule, node)):
            raise
        value = math.nan
    if arithmetic is ARRAY and rule.built_in:
        value = ARRAY.convert(value)
    elif type(value) is not float or arithmetic is not FLOAT:
        found = arithmetic_of(value, f"the value of {rule.name}")
        if found.rank > arithmetic.rank:
            node.arithmetic = arithmetic = found
        value = arithmetic.convert(value)
    node.value = value
    is_exact = arithmetic is EXACT or (
        first.valuation and len(operands) == rule.vanishing and operands[-1].valuation
    )
    if is_exact and arithmetic.is_plainly_zero(value) and has_no_cusp(node):
        node.valuation = 1
    if rule.at_zero is not None:
        matters = node.degree or (arithmetic.rounds and not first.valuation)
        last = operands[rule.vanishing - 1]
        node.unresolved = bool(matters) and not (
            is_clear_of_zero(last) or (last is not first and is_clear_of_zero(first))
        )
    elif rule.breaks_at_wholes:
        node.unresolved = _may_be_whole(first)
    else:
        node.unresolved = rule.has_poles and arithmetic.rounds and not abs(value) <= MOSTLY_NOISE
