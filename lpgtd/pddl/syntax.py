"""Text to nested lists of lower-case words.

This reader is fast because it keeps no positions. `document` finds them when they are wanted.
"""

import re
from typing import NamedTuple, TypeAlias

from lpgtd.pddl.scanner import scan

Node: TypeAlias = "str | list[Node]"
Group: TypeAlias = list[Node]

COMMENT = re.compile(r";[^\n]*")
# An operator that touches its number, as in `(*2 (x))`. "-" is not one: `-2` is a number.
_TOUCHING = r"([<>]=|[*/<>=+])(?=-?\.?[0-9]|#[tT])"
TOUCHING_OPERATOR = re.compile(_TOUCHING)
_TOUCHING_HEAD = re.compile(rf"\(\s*{_TOUCHING}")

FIELDS = (":parameters", ":vars", ":precondition", ":duration", ":condition", ":effect")
DOMAIN_SECTIONS = (
    *(":requirements", ":types", ":constants", ":predicates", ":functions"),
    *(":action", ":durative-action", ":derived", ":constraints"),
)
# :length is a hint for the search from PDDL 1.2. It has no bearing on what a plan is.
PROBLEM_SECTIONS = (
    *(":domain", ":requirements", ":objects", ":init", ":goal", ":constraints"),
    *(":metric", ":length"),
)


class Source(NamedTuple):
    name: str
    text: str


class Mistake(Exception):
    """A fault in a file, at `node`."""

    def __init__(self, cause: str, node: Node) -> None:
        super().__init__(cause)
        self.cause = cause
        self.node = node


class Tail(str):
    """A word without its first letter. It is found in the file by the `whole` word."""

    whole: str


def tail(word: str) -> Tail:
    rest = Tail(word[1:])
    rest.whole = word
    return rest


def read(text: str) -> list[Group] | None:
    """As `scan`, without comments and in lower case."""
    return scan(_TOUCHING_HEAD.sub(r"(\1 ", COMMENT.sub("", text)).lower())
