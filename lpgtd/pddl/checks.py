"""Checks on the shape of nodes, and the wording of their failures."""

import math
import re
from collections.abc import Iterable

from lpgtd.pddl.model import MAX_TIME, past_time_limit
from lpgtd.pddl.syntax import Group, Mistake, Node

# The stages after the parser recurse over formulas, a few stack frames a level, and over variables.
MAX_NESTING = 100  # each quantified variable is a level
MAX_PARAMETERS = 100

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?")
# Each with how many times, and then how many formulas, it takes.
TRAJECTORY_OPERATORS = {
    **dict.fromkeys(("always", "sometime", "at-most-once"), (0, 1)),
    **dict.fromkeys(("sometime-after", "sometime-before"), (0, 2)),
    **dict.fromkeys(("within", "hold-after"), (1, 1)),
    "always-within": (1, 2),
    "hold-during": (2, 1),
}
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"  # as a name, one would undo a typed list
_MATHS = ("^", "sqrt", "exp", "log", "abs", "sin", "cos", "tan", "min", "max", "mod")
# The words that mark a feature outside our language, unless the user has declared them as names.
_FEATURES = {
    word: feature
    for feature, words in {
        "preferences under anything but 'and' and 'forall'": ("preference",),
        "trajectory operators inside formulas, or outside :constraints,": TRAJECTORY_OPERATORS,
        "processes": (":process",),
        "events": (":event",),
        "non-deterministic and probabilistic effects": ("oneof", "probabilistic"),
        "partially known states": ("unknown", ":observe", ":open-world"),
        "hierarchical tasks": (":task", ":method", ":htn", ":expansion"),
        "multi-agent domains": (":agent", ":private"),
        "control parameters": (":control",),
        "external modules": (":modules",),
        "the constructs that PDDL 2.1 dropped": (":axiom", ":timeless", ":extends"),
        "mathematical functions other than + - * /": _MATHS,
    }.items()
    for word in words
}


class Unsupported(Mistake):
    """A use of something that is PDDL, but outside our language."""

    def __init__(self, feature: str, node: Node) -> None:
        super().__init__(f"{feature} are not supported: {show(node)}", node)


def show(node: Node) -> str:
    """A node for a message: short, and safe to print."""
    if isinstance(node, str):
        text = node if len(node) <= 80 else node[:77] + "..."
    else:
        words = [word if isinstance(word, str) else "(...)" for word in node[:5]]
        text = f"({' '.join(word[:80] for word in words)}{' ...' if len(node) > 5 else ''})"
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    return f'"{text}"' if isinstance(node, str) else text


def expected(what: str, node: Node) -> Mistake:
    return Mistake(f"expected {what}, found {show(node)}", node)


def unknown(kind: str, word: str, known: Iterable[str]) -> Mistake:
    """The mistake for a word that means nothing here, with the nearest one that does."""
    if word in _FEATURES and word[0] == ":":
        return Unsupported(_FEATURES[word], word)
    return Mistake(f"unknown {kind} {show(word)}{suggestion(word, known)}", word)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, if one is near."""
    from difflib import get_close_matches

    # A stable choice among equals, in a time that is bounded for any number of names.
    near = sorted(known, key=lambda name: (name[:2] != word[:2], abs(len(name) - len(word)), name))
    close = get_close_matches(word[:80], [name[:80] for name in near[:20_000]], n=1)
    return f"; did you mean {show(close[0])}?" if close else ""


def unsupported_form(node: Node) -> Unsupported | None:
    """Tells `(within 5 (p))`, a feature, from `(within a b)`, a predicate that is not declared."""
    word = head(node, "a formula")
    has_operands = any(isinstance(each, list) or number(each) is not None for each in node[1:])
    if word in _FEATURES and has_operands:
        return Unsupported(_FEATURES[word], word)
    return None


def is_preference(node: Node) -> bool:
    return len(node) > 1 and node[0] == "preference" and isinstance(node[-1], list)


def mentions(node: Node, word: str) -> bool:
    """Whether the word occurs anywhere in the node."""
    pending = [[node]]
    while pending:
        group = pending.pop()
        if word in group:
            return True
        pending += [each for each in group if type(each) is list]
    return False


def as_group(node: Node, what: str) -> Group:
    if isinstance(node, str):
        raise expected(f"{what} in parentheses", node)
    return node


def as_name(node: Node, what: str) -> str:
    if not isinstance(node, str) or node[0] in "?:" or node == "-" or not node.isprintable():
        raise expected(what, node)
    if node[0] in _DASHES:
        raise Mistake(f'{show(node[0])} is a typographic dash: write "-"', node)
    return node


def head(node: Node, what: str) -> str:
    """The word that opens a group. An empty group is an empty conjunction."""
    if isinstance(node, str):
        raise expected(f"{what} in parentheses", node)
    if not node:
        return "and"
    if not isinstance(node[0], str):
        raise Mistake(f'expected {what}, found "((": is an "and" missing?', node)
    return node[0]


def arguments(node: Node, count: int) -> Group:
    """What follows the head of a group, which must be `count` nodes."""
    if len(node) != count + 1:
        wanted = f"{count} argument{'' if count == 1 else 's'}"
        cause = f"{show(node[0])} takes {wanted}, not {len(node) - 1}"
        if len(node) > count + 1 and node[0] in ("when", "forall", "exists", "imply"):
            cause += ': is an "and" missing?'
        raise Mistake(cause, node)
    return list(node[1:])


def flatten(node: Node, connective: str = "and") -> Group:
    """The operands of a chain such as (and a (and b c)), however long. Any other node is one."""
    operands, pending = [], [node]
    while pending:
        part = pending.pop()
        if isinstance(part, list) and (part[0] if part else "and") == connective:
            pending += part[:0:-1]
        else:
            operands.append(part)
    return operands


def number(node: Node) -> float | None:
    """The value of a numeral, or None for any other node."""
    if not isinstance(node, str) or not _NUMBER.fullmatch(node):
        return None
    value = float(node)
    if math.isinf(value):
        raise Mistake(f"the number {show(node)} is too large", node)
    return value


def check_time(what: str, value: float, node: Node) -> None:
    if value > MAX_TIME:
        raise Mistake(past_time_limit(f"the {what} {value:.15g}"), node)


def check_nesting(depth: int, node: Node) -> None:
    if depth > MAX_NESTING:
        raise Mistake(f"this formula is nested deeper than the limit of {MAX_NESTING} levels", node)
