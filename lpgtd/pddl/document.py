"""A file as the fast reader gives it, and the way back from its nodes to their places."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import accumulate

from lpgtd.errors import InputError, Position
from lpgtd.pddl import syntax
from lpgtd.pddl.syntax import Group, Node, Source, Tail
from lpgtd.pddl.text import position_at, require_text

# Either takes lark about 0.05 s.
LARGE_TEXT = 50_000
LARGE_GROUPS = 3_000

_PLAIN_FORM = re.compile(r"\([^():]*\)")
_PLAIN_DEPTH = 4  # of the facts in `:init`


class _Letter(str):
    """A word of one letter with an identity. Python shares one copy of the plain ones."""


class Document:
    """Raises InputError if the file is not text, or its parentheses do not balance."""

    def __init__(self, source: Source) -> None:
        self.source = source
        require_text(source.text, source.name, ";")
        groups = syntax.read(source.text)
        if groups is None:
            raise self._imbalance()
        self.groups = groups
        self.forms = groups[0]

    def position(self, node: Node, within: Group | None = None) -> Position | None:
        """Where this very node stands, or None if it is not of this file.

        `within` is the group that holds a word, if that is known.
        """
        word = node.whole if isinstance(node, Tail) else node
        if within is not None and id(within) not in self._numbers:
            return None
        if isinstance(word, list):
            offset = self._opening(word)
        else:
            offset = self._word_offset(word, self.groups if within is None else [within])
        return None if offset is None else self._at(offset + isinstance(node, Tail))

    def tell_letters_apart(self) -> None:
        """After this, `position` finds words of one letter too."""
        for group in self.groups:
            for place, node in enumerate(group):
                if isinstance(node, str) and len(node) == 1:
                    group[place] = _Letter(node)

    def _at(self, offset: int) -> Position:
        return position_at(self.source.text, offset, self.source.name)

    def _opening(self, group: Group) -> int | None:
        number = self._numbers.get(id(group))
        return None if number is None else max(self._openings[number], 0)

    def _word_offset(self, word: str, groups: list[Group]) -> int | None:
        for group in groups:
            if word in group:
                words = [node for node in group if isinstance(node, str)]
                for place, candidate in enumerate(words):
                    if candidate is word:
                        return self._word_offsets(group)[place]
        return None

    def _word_offsets(self, group: Group) -> list[int]:
        from lpgtd.pddl.located import offset_of, read_form

        number = self._numbers[id(group)]
        start = self._openings[number]  # the file itself opens at -1
        inside = self._bare[start + 1 :]
        if _is_large(group):
            inside = _outline(inside)
        form = read_form(f"({inside})")
        return [start + offset_of(node) for node in form if isinstance(node, str)]

    def _imbalance(self) -> InputError:
        from lpgtd.pddl.located import imbalance

        text = self._bare
        cause, offset = imbalance(_outline(text) if len(text) > LARGE_TEXT else text, text)
        return InputError(cause, self._at(offset))

    @cached_property
    def _bare(self) -> str:
        """The text with blanks for its comments."""
        return syntax.COMMENT.sub(_blanks, self.source.text)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return dict(zip(map(id, self.groups), range(len(self.groups)), strict=True))

    @cached_property
    def _openings(self) -> list[int]:
        """The offset of each group's "("."""
        return list(accumulate((len(piece) + 1 for piece in self._bare.split("(")), initial=-1))


def _is_large(group: Group) -> bool:
    """Whether it has a great many groups within three levels, as `:init` and all around it may."""
    count, level = 0, [group]
    for _ in range(3):
        level = [node for each in level for node in each if isinstance(node, list)]
        count += len(level)
    return count > LARGE_GROUPS


def _outline(text: str) -> str:
    """The text with blanks for the small forms without a keyword, which are the bulk of a file."""
    for _ in range(_PLAIN_DEPTH):
        text = _PLAIN_FORM.sub(_blanks, text)
    return text


def _blanks(match: re.Match[str]) -> str:
    return " " * len(match[0])
