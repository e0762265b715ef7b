"""An array that nobody can change any more, as -A in -A @ w, is kept without a copy.

A count of references cannot show that by itself, since C code may lend its only one, and from
Python 3.14 on so may a local variable. So the caller's code must also show an operator's result.
"""

import dis
import sys
import weakref
from functools import lru_cache
from itertools import pairwise, takewhile
from types import CodeType
from typing import Any

import numpy as np

_WORTH_A_LOOK = 10_000  # entries


def starts_with_temporary(inputs: tuple[Any, ...]) -> bool:
    """For `__array_ufunc__` to ask, before it has put any of its inputs elsewhere."""
    if type(inputs[0]) is not np.ndarray or inputs[0].size < _WORTH_A_LOOK:
        return False
    if sys.getrefcount(inputs[0]) != _REFERENCES_TO_A_TEMPORARY:
        return False
    array, caller = inputs[0], sys._getframe(2)
    is_alone = array.flags.owndata and not weakref.getweakrefcount(array)
    return is_alone and _operates_on_a_result(caller.f_code, caller.f_lasti)


@lru_cache(maxsize=256)
def _operates_on_a_result(code: CodeType, offset: int) -> bool:
    """Whether this instruction is an operator, whose left operand another operator has made."""
    steps = list(takewhile(lambda step: step.offset <= offset, dis.get_instructions(code)))[::-1]
    pushed = 0  # 1 once all of the right operand has been passed
    for step, before in pairwise(steps) if steps[0].opname == "BINARY_OP" else ():
        if step.is_jump_target or pushed > 1:
            break
        if pushed == 1:
            return before.opname in ("BINARY_OP", "UNARY_NEGATIVE") and before.argrepr != "[]"
        pushed += dis.stack_effect(before.opcode, before.arg)
    return False


class _Counter:
    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any) -> int:
        return sys.getrefcount(inputs[0])


_counter: Any = _Counter()
_REFERENCES_TO_A_TEMPORARY = -np.ones(2) @ _counter
