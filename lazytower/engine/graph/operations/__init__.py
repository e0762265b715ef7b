"""The stream operations, each defined once, and the functions that make their nodes."""

from .chain_rule import Apply, apply, apply_once, apply_to_array, forget_slopes
from .composition import COMPOSE, REVERT, Compose, Revert, Spread, spread
from .definitions import Deferred, Integral, Lazy, deferred, integral
from .leaves import Polynomial, Source, constant, coordinate, is_coordinate, polynomial, unknown
from .parts import CONJUGATE, IMAGINARY, REAL, Conjugate, ImaginaryPart, Part, RealPart
from .quotient import DIVIDE, Divide, as_meant, order_of_divisor
from .ring import ADD, MULTIPLY, NEGATE, SUBTRACT, Add, Binary, Multiply, Negate, Subtract
from .select import Mask, Select, select, selected, where_constant, where_used
from .shifts import Coefficient, Derivative, Shift, less_its_value, pole, shift, without

add, subtract, negate, multiply, divide = ADD.of, SUBTRACT.of, NEGATE.of, MULTIPLY.of, DIVIDE.of
derivative, compose, revert = Derivative(1).of, COMPOSE.of, REVERT.of
