"""Text to nested lists of lower-case words.

`read` is fast and keeps no positions. Only after a Mistake does `read_located` build the same
tree from nodes that know their place, so that the same checks can fail again and say where.
"""

import re
from typing import NamedTuple, TypeAlias

from lpgtd.errors import Position
from lpgtd.pddl.text import position_at

Node: TypeAlias = "str | list[Node]"
Group: TypeAlias = list[Node]

_COMMENT = re.compile(r";[^\n]*")
_TOKEN = re.compile(r";[^\n]*|[()]|[^\s();][^\s();?]*")

FIELDS = (":parameters", ":precondition", ":duration", ":condition", ":effect")
DOMAIN_SECTIONS = (
    *(":requirements", ":types", ":constants", ":predicates", ":functions"),
    *(":action", ":durative-action", ":derived"),
)
# :length is a hint for the search from PDDL 1.2. It has no bearing on what a plan is.
PROBLEM_SECTIONS = (":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length")


class Source(NamedTuple):
    name: str
    text: str


class Mistake(Exception):
    """A fault in a file, at `node`."""

    def __init__(self, cause: str, node: Node) -> None:
        super().__init__(cause)
        self.cause = cause
        self.node = node

    @property
    def position(self) -> Position | None:
        """Known if the node came from `read_located`."""
        if not isinstance(self.node, _Word | _Group):
            return None
        return position_at(self.node.source.text, self.node.offset, self.node.source.name)


class _Word(str):
    __slots__ = ("offset", "source")
    offset: int
    source: Source


class _Group(Group):
    __slots__ = ("offset", "source")
    offset: int
    source: Source


def read(source: Source) -> Group:
    """The top-level forms. The loop runs once per parenthesis; `str.split` finds the words."""
    text = _COMMENT.sub("", source.text).lower().replace("?", " ?")
    root: Group = []
    current, outer = root, []
    for piece in text.split("("):
        words, *after_closings = piece.split(")")
        group: Group = words.split()  # type: ignore[assignment]
        current.append(group)
        outer.append(current)
        current = group
        for words in after_closings:
            current = outer.pop()
            if current is root:
                raise Mistake("unbalanced parentheses", root)
            current += words.split()
    if len(outer) != 1:
        raise Mistake("unbalanced parentheses", root)
    return current


def read_located(source: Source) -> Group:
    """The same tree as `read` gives. Its nodes can tell their position."""
    root = _Group()
    root.source, root.offset = source, 0
    open_groups: list[Group] = [root]
    closing: Node = root
    suspect = None  # the first sign of where a parenthesis is missing or spare
    for match in _TOKEN.finditer(source.text):
        token = match[0].lower()
        if token[0] == ";":
            continue
        node = _Group() if token == "(" else _Word(token)
        node.source, node.offset = source, match.start()
        if token == ")":
            if len(open_groups) == 1:
                raise suspect or Mistake('this ")" closes nothing', node)
            open_groups.pop()
            closing = node
            continue
        if token[0] == ":":
            suspect = suspect or _misplaced(token, open_groups, closing)
        open_groups[-1].append(node)
        if isinstance(node, _Group):
            open_groups.append(node)
    if len(open_groups) > 1:
        raise suspect or Mistake('this "(" is never closed', open_groups[-1])
    return root


def _misplaced(keyword: str, open_groups: list[Group], closing: Node) -> Mistake | None:
    """Sections and their fields belong two levels deep, which narrows down an imbalance."""
    depth = len(open_groups) - 1
    if depth == 2 or keyword not in FIELDS + DOMAIN_SECTIONS + PROBLEM_SECTIONS:
        return None
    if depth < 2:
        return Mistake(f'there is a ")" too many before {keyword}, here or earlier', closing)
    unclosed = open_groups[-1 if keyword in FIELDS else -2]
    return Mistake(f'this "(" is not closed before {keyword}: a ")" is missing', unclosed)


def tail(word: str) -> str:
    """A word without its first letter, which keeps its position if it has one."""
    if not isinstance(word, _Word):
        return word[1:]
    rest = _Word(word[1:])
    rest.source, rest.offset = word.source, word.offset + 1
    return rest
