"""Parses formulas into trees. Python never evaluates them."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeGuard

from workbench.problems import ModelError, fault, quoted
from workbench.quantities.quantity import read_digits

LONGEST = 1000
DEEPEST = 50
KEYWORDS = {"if", "else", "and", "or", "not"}

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<sign>\*\*|[<>=!]=|[-+*/%^<>(),=²³·×⋅−–≤≥≠])
      | \[(?P<unit>[^][]*)\]
      | (?P<name>[^-\s+*/%^<>(),=!²³·×⋅−–≤≥≠[]+)
      | (?P<other>\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "·": "*", "×": "*", "⋅": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "≠": "!="}
_POWERS = {"²": 2.0, "³": 3.0}
_CHAINS = {
    "or": {"or"},
    "and": {"and"},
    "comparison": {"<", "<=", ">", ">=", "==", "!="},
    "sum": {"+", "-"},
    "product": {"*", "/", "%"},
}


@dataclass(frozen=True)
class Node:
    """`form` is number, quantity (whose `name` is its unit), name, call, if, not, negate, power, or a key of _CHAINS
    with `signs` between its operands."""

    form: str
    operands: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()
    name: str = ""
    number: float = 0.0

    @property
    def quantity(self) -> str:
        return f"{self.number!r} {self.name}"

    def quantities(self) -> list[str]:
        return [self.quantity] if self.form == "quantity" else [q for node in self.operands for q in node.quantities()]

    def names(self) -> set[str]:
        return {self.name} if self.form == "name" else {name for node in self.operands for name in node.names()}


def is_formula(raw: object) -> TypeGuard[str]:
    return isinstance(raw, str) and raw.lstrip().startswith("=")


def is_usable_name(name: str) -> bool:
    return name.isidentifier() and name not in KEYWORDS and bool((token := _TOKEN.fullmatch(name)) and token["name"])


def respelt(formula: str, spelling: Callable[[str], str]) -> str:
    """With each of its names in that spelling."""

    def respell(token: re.Match[str]) -> str:
        is_call = formula[token.end() :].lstrip().startswith("(")
        return spelling(token["name"]) if token["name"] and not is_call else token[0]

    return _TOKEN.sub(respell, formula)


def rename_in(formula: str, old: str, new: str) -> str:
    return respelt(formula, lambda name: new if name == old else name)


@lru_cache(maxsize=4096)
def parse(formula: str) -> Node:
    if len(formula) > LONGEST:
        raise fault(
            f"The formula is longer than the limit of {LONGEST:,} characters.", "Move parts of it into parameters."
        )
    return _Parser(formula).formula()


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = list(_TOKEN.finditer(text, text.index("=") + 1))
        self._at = self._depth = self._calls = 0

    def formula(self) -> Node:
        node = self._conditional()
        if self._next:
            raise self._unexpected("an operator")
        return node

    @property
    def _next(self) -> str:
        text = self._tokens[self._at][0] if self._at < len(self._tokens) else ""
        return _SPELLINGS.get(text, text)

    def _take(self, *options: str) -> str:
        text = self._next
        if text not in options:
            return ""
        self._at += 1
        return text

    def _expect(self, text: str) -> None:
        if not self._take(text):
            raise self._unexpected(quoted(text))

    def _unexpected(self, wanted: str) -> ModelError:
        if not self._next:
            return fault(f"The formula ends where {wanted} should follow.", "Complete it.")
        token = self._tokens[self._at]
        remedy = "Correct it there."
        if token["name"] and self._at and self._tokens[self._at - 1]["number"] and token[0] not in KEYWORDS:
            remedy = f'Put a unit in brackets: [{token[0]}]. To multiply, write "*".'
        elif token[0].startswith("["):
            remedy = "A unit stands in brackets right after its number: 100 [N*m]."
        elif token[0] == "=":
            remedy = 'To compare, write "==".'
        return fault(
            f"The formula has {quoted(token[0])} at character {token.start() + 1}, where {wanted} should be.", remedy
        )

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > DEEPEST:
            raise fault(
                f"The formula is nested deeper than the limit of {DEEPEST}.", "Move parts of it into parameters."
            )
        yield
        self._depth -= 1

    def _conditional(self) -> Node:
        then = self._chain("or", self._conjunction)
        if not self._take("if"):
            return then
        with self._nested():
            condition = self._chain("or", self._conjunction)
            self._expect("else")
            return Node("if", (condition, then, self._conditional()))

    def _chain(self, form: str, operand: Callable[[], Node]) -> Node:
        operands, signs = [operand()], []
        while sign := self._take(*_CHAINS[form]):
            signs.append(sign)
            operands.append(operand())
        return Node(form, tuple(operands), tuple(signs)) if signs else operands[0]

    def _conjunction(self) -> Node:
        return self._chain("and", self._negation)

    def _negation(self) -> Node:
        if not self._take("not"):
            return self._chain("comparison", self._sum)
        with self._nested():
            return Node("not", (self._negation(),))

    def _sum(self) -> Node:
        return self._chain("sum", lambda: self._chain("product", self._signed))

    def _signed(self) -> Node:
        if sign := self._take("+", "-"):
            with self._nested():
                operand = self._signed()
            if sign == "-" and operand.form == "quantity":  # -5 [°C] is not the opposite of 5 [°C]
                return replace(operand, number=-operand.number)
            return operand if sign == "+" else Node("negate", (operand,))
        base = self._atom()
        if raised := self._take(*_POWERS):
            return Node("power", (base, Node("number", number=_POWERS[raised])))
        if not self._take("^"):
            return base
        with self._nested():
            return Node("power", (base, self._signed()))

    def _atom(self) -> Node:
        if self._take("("):
            with self._nested():
                node = self._conditional()
            self._expect(")")
            return node
        token = self._tokens[self._at] if self._next else None
        if token and token["number"]:
            return self._with_unit(self._number(token))
        if not token or not all(map(is_usable_name, token[0].split("."))):
            raise self._unexpected("a number or a name")
        self._at += 1
        return self._call(token[0]) if self._take("(") else Node("name", name=token[0])

    def _with_unit(self, number: Node) -> Node:
        if not self._next or (unit := self._tokens[self._at]["unit"]) is None:
            return number
        self._at += 1
        return replace(number, form="quantity", name=unit.strip())

    def _number(self, token: re.Match[str]) -> Node:
        self._at += 1
        # Between a function's brackets a comma separates arguments; elsewhere it can only be a decimal mark.
        decimals = (
            None
            if self._calls
            else re.compile(r"([0-9]+,[0-9]+)([eE][-+]?[0-9]+)?(?![.\d])").match(token.string, token.start())
        )
        if not decimals:
            return Node("number", number=float(token[0]))
        self._at += 2
        return Node("number", number=float(read_digits(decimals[1]) + (decimals[2] or "")))

    def _call(self, name: str) -> Node:
        self._calls += 1
        with self._nested():
            arguments = [self._conditional()]
            while self._take(","):
                arguments.append(self._conditional())
        self._expect(")")
        self._calls -= 1
        return Node("call", tuple(arguments), name=name)
