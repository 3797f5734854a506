"""The lark grammar, which gives a tree whose nodes know their place in the text.

It is many times slower than `syntax.read`, so it is imported only when a position is wanted, and
is given only the form in question.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lark import Lark, Token, Transformer

from lpgtd.pddl.syntax import (
    DOMAIN_SECTIONS,
    FIELDS,
    PROBLEM_SECTIONS,
    TOUCHING_OPERATOR,
    Group,
    Node,
)

_GRAMMAR = r"""
    form: OPEN (form | WORD)* CLOSE

    OPEN: "("
    CLOSE: ")"
    WORD: /[^\s();][^\s();?]*/
    %ignore /\s+/
    %ignore /;[^\n]*/
"""


class Word(str):
    offset: int


class Form(Group):
    offset: int


class Imbalance(NamedTuple):
    cause: str
    offset: int


class _Builder(Transformer[Token, Form]):
    def form(self, children: list[Token | Form]) -> Form:
        opening, *items, _ = children
        assert isinstance(opening, Token)
        form = Form(
            item if isinstance(item, Form) else _word(item.lower(), _offset(item)) for item in items
        )
        if form and isinstance(first := form[0], Word) and (sign := TOUCHING_OPERATOR.match(first)):
            rest = _word(first[sign.end() :], first.offset + sign.end())
            form[:1] = _word(sign[0], first.offset), rest
        form.offset = _offset(opening)
        return form


def _word(text: str, offset: int) -> Word:
    word = Word(text)
    word.offset = offset
    return word


def _offset(token: Token) -> int:
    return token.start_pos or 0


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="form", parser="lalr", lexer="basic", transformer=_Builder())


def read_form(text: str) -> Form:
    """The form that the text begins with. Nothing after its last parenthesis is read."""
    parser, depth = _parser().parse_interactive(), 0
    for token in _parser().lex(text):
        parser.feed_token(token)
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        if not depth:
            break
    form = parser.feed_eof()  # type: ignore[no-untyped-call]
    assert isinstance(form, Form)
    return form


def offset_of(node: Node) -> int:
    assert isinstance(node, Word | Form)
    return node.offset


def imbalance(outline: str, text: str) -> Imbalance:
    """Where a parenthesis is missing or spare. `outline` may have balanced forms blanked out."""
    return next(_imbalances(outline, text))


def _imbalances(outline: str, text: str) -> Iterator[Imbalance]:
    """Sections and their fields belong two levels deep, which narrows the place down."""
    opened: list[int] = []
    for token in _parser().lex(outline):
        keyword, offset = token.lower(), _offset(token)
        if token.type == "OPEN":
            opened.append(offset)
        elif token.type == "CLOSE" and opened:
            opened.pop()
        elif token.type == "CLOSE":
            yield Imbalance('this ")" closes nothing', offset)
        elif len(opened) != 2 and keyword in FIELDS + DOMAIN_SECTIONS + PROBLEM_SECTIONS:
            if len(opened) < 2:
                cause = f'there is a ")" too many before {keyword}, here or earlier'
                yield Imbalance(cause, max(text.rfind(")", 0, offset), 0))
            else:
                cause = f'this "(" is not closed before {keyword}: a ")" is missing'
                yield Imbalance(cause, opened[-1 if keyword in FIELDS else -2])
    yield Imbalance('this "(" is never closed', opened[-1])
