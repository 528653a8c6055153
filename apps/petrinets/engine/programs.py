"""Expressions as programs for a stack machine, which Python and the kernels both run.

An undefined value (a division by zero, the root of a negative number) is NaN and spreads to the result,
unless `and`, `or` or `if` makes it irrelevant.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .compiling import step

NUMBER, TOKENS, NEGATE, NOT, ABS, FLOOR, CEIL, SQRT, EXP, LOG, IF, AND, OR = range(13)
ADD, SUBTRACT, MULTIPLY, DIVIDE, MODULO, POWER, MIN, MAX, LESS, AT_MOST, MORE, AT_LEAST, EQUAL, UNEQUAL = (
    range(13, 27)
)

Program = tuple[tuple[int, float], ...]
"""(operation, operand) in postfix order. NUMBER's operand is the number, and TOKENS' a place's index."""

INSTRUCTION = np.dtype([("operation", "i8"), ("operand", "f8")])


def places_read(program: Program) -> set[int]:
    return {int(operand) for operation, operand in program if operation == TOKENS}


def value_of(program: Program, marking: Sequence[int] = ()) -> float:
    """Runs the program in Python, so that checking a net never waits for the compiler."""
    code = np.array(list(program), INSTRUCTION)
    with np.errstate(all="ignore"):
        return float(run.py_func(code, 0, len(code), marking, np.empty(len(code))))


@step
def run(code: Any, start: int, end: int, marking: Any, stack: Any) -> float:
    top = -1
    for index in range(start, end):
        operation = code[index]["operation"]
        if operation <= TOKENS:
            top += 1
            operand = code[index]["operand"]
            stack[top] = operand if operation == NUMBER else marking[int(operand)]
            continue
        b = stack[top]
        if operation <= LOG:
            a = b
        else:
            top -= 1
            a = stack[top]
        if operation == IF:
            top -= 1
            value = math.nan if math.isnan(stack[top]) else a if stack[top] != 0 else b
        elif operation == AND and a == 0:
            value = 0.0
        elif operation == OR and abs(a) > 0:
            value = 1.0
        elif math.isnan(a) or math.isnan(b):
            value = math.nan
        elif operation == ADD:
            value = a + b
        elif operation == SUBTRACT:
            value = a - b
        elif operation == MULTIPLY:
            value = a * b
        elif operation == LESS:
            value = 1.0 if a < b else 0.0
        elif operation == AT_MOST:
            value = 1.0 if a <= b else 0.0
        elif operation == MORE:
            value = 1.0 if a > b else 0.0
        elif operation == AT_LEAST:
            value = 1.0 if a >= b else 0.0
        elif operation == EQUAL:
            value = 1.0 if a == b else 0.0
        elif operation == UNEQUAL:
            value = 1.0 if a != b else 0.0
        elif AND <= operation <= OR:
            value = 1.0 if b != 0 else 0.0
        elif operation == NOT:
            value = 1.0 if a == 0 else 0.0
        elif operation == DIVIDE:
            value = a / b if b != 0 else math.nan
        elif operation == MODULO:
            value = a % b if b != 0 else math.nan
        elif operation == POWER:
            value = a**b
        elif operation == MIN:
            value = min(a, b)
        elif operation == MAX:
            value = max(a, b)
        elif operation == NEGATE:
            value = -a
        elif operation == ABS:
            value = abs(a)
        elif operation == FLOOR:
            value = np.floor(a)
        elif operation == CEIL:
            value = np.ceil(a)
        elif operation == SQRT:
            value = np.sqrt(a)
        elif operation == EXP:
            value = np.exp(a)
        else:
            value = np.log(a)
        stack[top] = value if math.isfinite(value) else math.nan
    return stack[0]
