"""Numbers as text: a rational in full, anything else rounded to its proven digits."""

import re
from typing import Any

from flint import acb, fmpq


def _decimal(ball: Any, digits: int) -> str:
    """Always with a point or an exponent, so that it is not taken for an exact integer."""
    if ball.mid() == 0:
        return "0"
    mantissa, _, exponent = ball.mid().str(digits, radius=False, more=True).partition("e")
    sign = "-" if mantissa.startswith("-") else ""
    whole, _, decimals = mantissa.lstrip("-").partition(".")
    figures = (whole + decimals).lstrip("0")
    power = int(exponent or 0) + len(figures) - len(decimals) - 1
    figures = figures.ljust(digits, "0")
    if -4 <= power < 0:
        return f"{sign}0.{'0' * (-power - 1)}{figures}"
    if 0 <= power < digits - 1:
        return f"{sign}{figures[: power + 1]}.{figures[power + 1 :]}"
    return f"{sign}{figures[0]}{'.' * (digits > 1)}{figures[1:]}e{power:+03d}"


def numeral(number: Any, digits: int) -> str:
    if isinstance(number, fmpq):
        return str(number)  # by FLINT: Python's int refuses to print more than 4300 digits
    if not isinstance(number, acb):
        return _decimal(number, digits)
    real, imaginary = _decimal(number.real, digits), _decimal(number.imag, digits)
    if imaginary == "0":
        return real
    if real == "0":
        return f"{imaginary}i"
    return f"{real}{'' if imaginary.startswith('-') else '+'}{imaginary}i"


def latex_numeral(number: Any, digits: int) -> str:
    text = numeral(number, digits)
    above, is_fraction, below = text.lstrip("-").partition("/")
    if is_fraction:
        return rf"{'-' * text.startswith('-')}\frac{{{above}}}{{{below}}}"
    text = re.sub(r"e([-+]\d+)", lambda match: rf" \times 10^{{{int(match[1])}}}", text)
    return text[:-1] + r"\,i" if text.endswith("i") else text
