"""Reads mathematics as people write it. Where they would disagree on the meaning, it asks.

statement = sum ["=" sum]
sum       = product {("+" | "-") product}
product   = signed {("*" | "/") signed | power}
signed    = {"+" | "-"} power
power     = atom ["!"] ["^" signed]
atom      = number | symbol | "(" sum ")" | "|" sum "|" | "√" signed | call
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from .syntax import Call, InputError, Literal, Place, Power, Product, Sum, Symbol, Tree
from .tokens import Token, tokenize
from .vocabulary import ARITIES, CONSTANTS

DEEPEST_NESTING = 64
_BRACKETS = {"(": ")", "[": "]", "{": "}"}
_ROOTS = {"√": "sqrt", "∛": "cbrt"}
_OPERANDS = {"number", "letter", "leibniz", "function", *_BRACKETS, *_ROOTS}


def read(text: str, synonyms: Mapping[str, str] | None = None) -> list[Tree]:
    """One tree for an expression, and two for the sides of an equation."""
    tokens = [
        t._replace(value=synonyms.get(t.value, t.value)) if synonyms and t.kind == "letter" else t
        for t in tokenize(text)
    ]
    return _Reader(text, tokens).statement()


def _call(place: Place, name: str, arguments: list[Tree]) -> Tree:
    if name == "pow":
        return Power(place, *arguments)
    if name == "exp2":
        return Power(place, Literal(place, Fraction(2)), *arguments)
    return Call(place, name, tuple(arguments))


class _Reader:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.text, self.tokens, self.at = text, tokens, 0
        self.closers: list[str] = []  # what each open bracket or bar is waiting for
        self.depth = 0

    # Moving through the tokens

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    @property
    def last(self) -> Token:
        return self.tokens[self.at - 1]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.at += 1
        return self.last

    def ahead(self, *kinds: str) -> bool:
        return tuple(t.kind for t in self.tokens[self.at : self.at + len(kinds)]) == kinds

    def since(self, first: Token) -> Place:
        return Place(self.text, first.place.start, self.last.place.stop)

    def touching(self) -> bool:
        return self.last.place.stop >= self.next.place.start

    def operand_follows(self) -> bool:
        if self.next.kind == "|":
            return self.closers[-1:] != ["|"]
        return self.next.kind in _OPERANDS

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > DEEPEST_NESTING:
            message = f"this is nested too deeply: the limit is {DEEPEST_NESTING} levels"
            raise InputError(message, self.last.place)
        yield
        self.depth -= 1

    # Complaints

    def ambiguous(self, advice: str) -> InputError:
        return InputError(f"ambiguous: {advice}", self.next.place)

    def at_decimal_comma(self) -> bool:
        around = self.text[max(self.next.place.start - 1, 0) : self.next.place.stop + 1]
        return self.next.kind == "," and around[0].isdecimal() and around[-1].isdecimal()

    def unexpected(self) -> InputError:
        kind, place, _ = self.next
        if self.at_decimal_comma():
            return self.ambiguous(
                "a comma between digits; write a decimal as 0.5, and separate values with a space"
            )
        messages = {
            "end": "something is missing at the end" if self.at else "there is nothing to read",
            ",": "unexpected comma; give one expression or equation, and initial values with --y0",
            "primes": "a prime must follow a letter, as in y'",
        }
        shown = self.text[place.start : place.stop][:20]
        return InputError(messages.get(kind, f"unexpected {shown!r}"), place)

    # The grammar

    def statement(self) -> list[Tree]:
        sides = [self.sum()]
        if self.take("="):
            sides.append(self.sum())
        if self.next.kind != "end":
            raise self.unexpected()
        return sides

    def sum(self) -> Tree:
        first, terms = self.next, [("+", self.product())]
        while sign := self.take("+", "-"):
            terms.append((sign.kind, self.product()))
        return Sum(self.since(first), tuple(terms)) if len(terms) > 1 else terms[0][1]

    def product(self) -> Tree:
        first, factors = self.next, [("*", self.signed())]
        while True:
            if sign := self.take("*", "/"):
                factors.append((sign.kind, self.signed()))
            elif not self.operand_follows():
                break
            elif factors[-1][0] == "/":
                raise self.ambiguous("is this above or below the line? Write (a/b)*c or a/(b*c)")
            else:
                factors.append(("*", self.adjacent_factor()))
        return Product(self.since(first), tuple(factors)) if len(factors) > 1 else factors[0][1]

    def adjacent_factor(self) -> Tree:
        if self.next.kind == "number":  # x2 is most often x² that lost its superscript
            raise self.ambiguous("an operator is missing before this number; write * or ^")
        return self.power()

    def signed(self) -> Tree:
        first, negative = self.next, False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
        operand = self.power()
        return Sum(self.since(first), (("-", operand),)) if negative else operand

    def power(self) -> Tree:
        first, base = self.next, self.atom()
        if self.take("!"):
            base = Call(self.since(first), "factorial", (base,))
        if not self.take("^"):
            return base
        is_raised = self.next.place == self.last.place
        with self.nested():
            exponent = self.atom() if is_raised else self.signed()
        if self.last.kind in ("number", "letter") and self.touching():
            is_constant = first.kind == "number" or first.value in CONSTANTS
            if is_constant and self.next.kind == "letter":
                raise self.ambiguous("is this in the exponent? Write e^(2x) or e^2*x")
            if self.last.value == 1 and self.next.kind == "/":
                raise self.ambiguous("is this in the exponent? Write x^(1/2) or x/2")
        return Power(self.since(first), base, exponent)

    def atom(self) -> Tree:
        token = self.take(*_OPERANDS, "|")
        if token is None:
            raise self.unexpected()
        if token.kind == "number":
            return Literal(token.place, token.value)
        if token.kind == "leibniz":
            return Symbol(token.place, *token.value)
        if token.kind == "letter":
            return self.symbol(token)
        with self.nested():
            if token.kind == "function":
                return self.call(token)
            if token.kind in _ROOTS:
                return self.root(token)
            (inside,) = self.enclosed(token)
        return Call(self.since(token), "abs", (inside,)) if token.kind == "|" else inside

    def symbol(self, letter: Token) -> Symbol:
        primes, of = self.take("primes"), None
        # y(x) is function notation, where x(x), x(y + 1) and e(x) are products.
        if self.ahead("(", "letter", ")") and (primes or letter.value not in CONSTANTS):
            argument = self.tokens[self.at + 1].value
            is_declaration = self.at == 1 and self.tokens[self.at + 3].kind == "="
            if argument != letter.value and (is_declaration or argument not in CONSTANTS):
                self.at, of = self.at + 3, argument
        return Symbol(self.since(letter), letter.value, primes.value if primes else 0, of)

    def enclosed(self, opener: Token, arities: tuple[int, ...] = (1,)) -> list[Tree]:
        self.closers.append(_BRACKETS.get(opener.kind, "|"))
        parts = [self.sum()]
        while len(parts) < max(arities) and self.next.kind == ",":
            if len(parts) in arities and self.at_decimal_comma():
                break
            self.take(",")
            parts.append(self.sum())
        if self.take(self.closers.pop()):
            return parts
        if self.next.kind in ("end", "="):
            raise InputError(f"this {opener.kind} is never closed", opener.place)
        if self.next.kind == "," and not self.at_decimal_comma():
            raise InputError("too many arguments", self.next.place)
        raise self.unexpected()

    def root(self, sign: Token) -> Tree:
        if self.next.kind in _BRACKETS:
            radicand = self.atom()
        else:
            radicand = self.signed()
            if self.next.kind == "letter" and self.touching():
                raise self.ambiguous("is this under the root? Write √(2x) or √(2)*x")
        return Call(self.since(sign), _ROOTS[sign.kind], (radicand,))

    def call(self, function: Token) -> Tree:
        name, arities = function.value, ARITIES[function.value]
        exponent = self.power_of_function(name) if self.take("^") else None
        if opener := self.take(*_BRACKETS):
            arguments = self.enclosed(opener, arities)
        elif self.operand_follows() or self.next.kind == "-":
            arguments = [self.bare_argument(name)]
        else:
            raise InputError(f"{name} needs an argument, as in {name}(x)", function.place)
        place = self.since(function)
        if len(arguments) not in arities:
            raise InputError(f"{name} takes {arities[0]} arguments", place)
        result = _call(place, name, arguments)
        return result if exponent is None else Power(place, result, exponent)

    def power_of_function(self, name: str) -> Tree:
        """The 2 of sin^2(x)."""
        first = self.next
        exponent = None if first.kind == "-" else self.atom()
        if isinstance(exponent, Literal):
            return exponent
        inverse = f"a{name}(x)" if f"a{name}" in ARITIES else "the inverse by its name"
        raise InputError(
            f"ambiguous: an inverse or a power? Write {inverse} or {name}(x)^-1", first.place
        )

    def bare_argument(self, name: str) -> Tree:
        """The 2x of sin 2x cos x."""
        first, factors = self.next, [("*", self.signed())]
        while self.next.kind == "letter" and self.touching():
            factors.append(("*", self.power()))
        runs_on = self.operand_follows() and self.next.kind != "function"
        divides = self.next.kind == "/" and self.touching() and not self.ahead("/", "function")
        if runs_on or divides:
            raise self.ambiguous(f"is this in the argument of {name}? Put the argument in brackets")
        return Product(self.since(first), tuple(factors)) if len(factors) > 1 else factors[0][1]
