"""Cuts text into numbers, letters, function names and signs."""

import difflib
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpz

from .characters import SUPERSCRIPTS, plain_text
from .syntax import InputError, Place
from .vocabulary import BRACKETED, GREEK_FUNCTIONS, SPELLED_LETTERS, SPELLINGS

LONGEST_TEXT = 100_000
_LARGEST_EXPONENT = 10_000
_PRIMES = {"'": 1, '"': 2, "‴": 3, "⁗": 4}
_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_RAISED = "".join(SUPERSCRIPTS)
_LETTER = rf"[^\W\d_{_RAISED}{_FRACTIONS}]"
_NAMES = re.compile(
    "|".join(
        name + r"(?= *[(\[{])" * (SPELLINGS.get(name) in BRACKETED)
        for name in sorted([*SPELLINGS, *SPELLED_LETTERS], key=len, reverse=True)
    ),
    re.I | re.ASCII,
)
_TOKEN = re.compile(
    rf"""(?P<space>\ +|(?:math|np|numpy|mpmath|sympy|lt)\.(?=[A-Za-z]))
    |(?P<number>(?P<mantissa>[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[-+]?[0-9]+))?)
    |(?P<fraction>[{_FRACTIONS}])
    |(?P<leibniz>d(?P<above>\^[1-9]|[²³⁴⁵⁶⁷⁸⁹])?(?P<y>{_LETTER})\ */\ *d(?P<x>{_LETTER})
        (?(above)(?P=above))(?!{_LETTER}))
    |(?P<word>{_LETTER}+)
    |(?P<raised>[{_RAISED}]+)
    |(?P<primes>[{"".join(_PRIMES)}]+)
    |(?P<sign>\*\*|==|:=|[-+*/^()\[\]{{}}|,=!√∛])""",
    re.VERBOSE,
)
_SIGNS = {"**": "^", "==": "=", ":=": "="}
_HINTS = {
    "\\": "write LaTeX as plain text, such as sin(x)/2",
    "_": "for a base or an order write log(x, 3) or besselj(0, x)",
    "%": "for a remainder write mod(a, b)",
    "°": "angles are in radians, so write 30*pi/180",
    "∞": "numbers must be finite",
    ";": "give one equation, and its initial values with --y0",
}


class Token(NamedTuple):
    kind: str  # "number", "letter", "function", "primes", "leibniz", "end", or the sign itself
    place: Place
    value: Any = None


def tokenize(text: str) -> list[Token]:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"the input is too long: the limit is {LONGEST_TEXT} characters")
    return [*_Scanner(text).tokens(), Token("end", Place(text, len(text), len(text) + 1))]


def _decimal(match: re.Match[str], place: Place) -> Fraction:
    # By FLINT, because int() refuses more than 4300 digits.
    exponent = int(fmpz((match["exponent"] or "0").lstrip("+")))
    if abs(exponent) > _LARGEST_EXPONENT:
        raise InputError(f"this exponent is too large: the limit is {_LARGEST_EXPONENT}", place)
    whole, _, decimals = match["mantissa"].partition(".")
    return int(fmpz(whole + decimals)) * Fraction(10) ** (exponent - len(decimals))


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text, self.plain = text, plain_text(text)
        alone = re.findall(rf"(?<!{_LETTER}){_LETTER}(?!{_LETTER})", self.plain)
        self.likely_letters = {*"xytzei", *alone}

    def tokens(self) -> Iterator[Token]:
        at = 0
        while at < len(self.plain):
            match = _TOKEN.match(self.plain, at)
            if match is None:
                raise self._stray(at)
            found = list(self._from_match(match))
            yield from found
            at = max(match.end(), found[-1].place.stop if found else 0)  # log10 is past its word

    def _stray(self, at: int) -> InputError:
        character = self.text[at]
        hint = f"; {_HINTS[character]}" if character in _HINTS else ""
        return InputError(f"unexpected character {character!r}{hint}", Place(self.text, at, at + 1))

    def _from_match(self, match: re.Match[str]) -> Iterator[Token]:
        place, found = Place(self.text, *match.span()), match[0]
        match match.lastgroup:
            case "number":
                yield Token("number", place, _decimal(match, place))
            case "fraction":
                above, below = unicodedata.normalize("NFKC", found).split("⁄")
                yield Token("number", place, Fraction(int(above), int(below)))
            case "leibniz":
                order = unicodedata.digit((match["above"] or "1")[-1])
                yield Token("leibniz", place, (match["y"], order, match["x"]))
            case "word":
                yield from self._word(place)
            case "raised":
                yield from self._superscript(place)
            case "primes":
                yield Token("primes", place, sum(_PRIMES[mark] for mark in found))
            case "sign":
                yield Token(_SIGNS.get(found, found), place)

    def _superscript(self, place: Place) -> Iterator[Token]:
        lowered = "".join(SUPERSCRIPTS[c] for c in self.plain[place.start : place.stop])
        try:
            inner = [token._replace(place=place) for token in _Scanner(lowered).tokens()]
        except InputError:
            raise InputError("cannot read this exponent; write it with ^", place) from None
        yield from [Token("^", place), Token("(", place), *inner, Token(")", place)]

    def _word(self, word: Place) -> list[Token]:
        """A name, or a run of names and letters such as xsinx."""
        pieces, at = [], word.start
        while at < word.stop:
            pieces.append(self._piece(at))
            at = pieces[-1].place.stop
        if len(pieces) > 1 and not self._is_likely_product(pieces):
            name = self.plain[word.start : word.stop]
            close = difflib.get_close_matches(name[:30].lower(), SPELLINGS, 1, 0.7)
            hint = f"did you mean {close[0]}?" if close else "write * between single letters"
            raise InputError(f"unknown name {name[:30]!r}; {hint}", word)
        return pieces

    def _piece(self, at: int) -> Token:
        name = _NAMES.match(self.plain, at)
        if name is None:
            letter, place = self.plain[at], Place(self.text, at, at + 1)
            if not letter.isalpha():
                raise self._stray(at)
            if letter in GREEK_FUNCTIONS and self.plain.startswith("(", at + 1):
                return Token("function", place, GREEK_FUNCTIONS[letter])
            return Token("letter", place, letter)
        spelling, place = name[0].lower(), Place(self.text, *name.span())
        if spelling in SPELLED_LETTERS:
            return Token("letter", place, SPELLED_LETTERS[spelling])
        following = self.plain[place.stop : place.stop + 1]
        if not spelling.isalpha() and (following.isalnum() or following == "."):
            raise InputError(
                f"ambiguous: is the function {spelling}? Put its argument in brackets", place
            )
        return Token("function", place, SPELLINGS[spelling])

    def _is_likely_product(self, pieces: list[Token]) -> bool:
        """sine(x) is a slip, not sin(e)·x."""
        for before, piece in zip([None, *pieces], pieces, strict=False):
            if piece.kind == "letter" and self.plain[piece.place.start] == piece.value:
                is_argument = before is not None and before.kind == "function"
                if piece.value.isascii() and piece.value not in self.likely_letters:
                    return False
                if is_argument and (
                    piece.value in "ei" or self.plain.startswith("(", piece.place.stop)
                ):
                    return False
        return True
