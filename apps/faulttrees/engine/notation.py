"""Expressions as a line of text: `exponential(2 * 'pump-rate', t)`.

Operations keep their Open-PSA names with _ for -. `t` is the time, and a parameter whose name is not a plain
word is quoted. Python's parser supplies the grammar; nothing is ever executed.
"""

import ast
import keyword
import re
import warnings

from apps.problems import Problem

from .operators import OPERATORS
from .tree import MAX_EXPRESSION_DEPTH, TIME, Expression, Operation

MAX_LENGTH = 10_000
INFIX: dict[str, type[ast.operator]] = {
    "add": ast.Add,
    "sub": ast.Sub,
    "mul": ast.Mult,
    "div": ast.Div,
    "pow": ast.Pow,
}
CONSTANTS = {"t": TIME, "pi": Operation("pi")}
SPELLING = {name: name.replace("-", "_") for name in OPERATORS} | {"and": "all", "or": "any", "not": "none"}
SOURCE = "<expression>"

# Python's remarks on a user's text, such as "1if", do not belong in the server's log.
warnings.filterwarnings("ignore", module=SOURCE)


def format_expression(expression: Expression) -> str:
    return ast.unparse(_syntax(expression))


def parse_expression(text: str) -> Expression:
    if len(text) > MAX_LENGTH:
        raise Problem("An expression may have at most %(limit)s characters.", limit=MAX_LENGTH)
    try:
        syntax = ast.parse(_without_keywords(" ".join(text.splitlines()).strip()), SOURCE, "eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Problem("This expression cannot be read. Write it like exponential(2 * rate, t).") from None
    return _expression(syntax.body, 0)


def _without_keywords(text: str) -> str:
    """Engineers write ^ for a power and call a rate lambda; Python has other uses for both."""
    replacements = {"^": "**", "lambda": "'lambda'"}
    return re.sub(
        r"""'[^']*'|"[^"]*"|\^|\blambda\b""", lambda found: replacements.get(found[0], found[0]), text
    )


def _syntax(expression: Expression) -> ast.expr:
    if not isinstance(expression, Operation):
        size = ast.Constant(
            int(abs(expression)) if abs(expression) < 1e15 and expression % 1 == 0 else abs(expression)
        )
        return ast.UnaryOp(ast.USub(), size) if expression < 0 else size
    operator, name = expression.operator, expression.name
    if operator == "parameter":
        is_plain = (
            name.isascii() and name.isidentifier() and not keyword.iskeyword(name) and name not in CONSTANTS
        )
        return ast.Name(name) if is_plain else ast.Constant(name)
    if operator in (TIME.operator, "pi"):
        return ast.Name("pi" if operator == "pi" else "t")
    arguments = [_syntax(argument) for argument in expression.arguments]
    if operator == "neg" and len(arguments) == 1 and isinstance(expression.arguments[0], Operation):
        return ast.UnaryOp(ast.USub(), arguments[0])
    if operator in INFIX and len(arguments) == 2:
        return ast.BinOp(arguments[0], INFIX[operator](), arguments[1])
    return ast.Call(ast.Name(SPELLING.get(operator, operator)), arguments, [])


def _expression(syntax: ast.expr, depth: int) -> Expression:
    if depth >= MAX_EXPRESSION_DEPTH and not isinstance(syntax, ast.Constant):
        raise Problem("An expression is nested more than %(limit)s deep.", limit=MAX_EXPRESSION_DEPTH)
    match syntax:
        case ast.Constant(str(name)):
            return Operation("parameter", name=name)
        case ast.Constant(int(number) | float(number)) if type(number) is not bool and number < 1.79e308:
            return float(number)
        case ast.Name(name):
            return CONSTANTS.get(name) or Operation("parameter", name=name)
        case ast.UnaryOp(ast.USub(), operand):
            inner = _expression(operand, depth + 1)
            return Operation("neg", (inner,)) if isinstance(inner, Operation) else -inner
        case ast.BinOp(left, sign, right) if operator := next(
            (n for n, s in INFIX.items() if isinstance(sign, s)), ""
        ):
            return Operation(operator, (_expression(left, depth + 1), _expression(right, depth + 1)))
        case ast.Call(ast.Name(name), arguments, []):
            if not (
                operator := next((n for n, spelt in SPELLING.items() if spelt.lower() == name.lower()), "")
            ):
                raise Problem("The operation “%(operator)s” is not supported.", operator=name)
            if operator == "parameter" or (arguments and operator in (TIME.operator, "pi")):
                raise Problem("The operation “%(operator)s” is not supported.", operator=f"{name}(…)")
            return Operation(operator, tuple(_expression(argument, depth + 1) for argument in arguments))
    raise Problem("This expression cannot be read. Write it like exponential(2 * rate, t).")
