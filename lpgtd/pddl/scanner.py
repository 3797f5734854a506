"""The reader's loops over each letter and each plain fact. They are compiled, for large files."""

from typing import Any

from lpgtd import deadline

_CHECK_EVERY = 0xFFF
_MOST_DIGITS = 30  # such a numeral cannot overflow


def scan(text: str) -> list[Any] | None:
    """The group of all top-level forms, and then every group in the order of its "(".

    None if the parentheses do not balance. A "?" begins a word.
    """
    current: list[Any] = []
    groups, outer = [current], []
    start = 0  # of the present word
    for end, letter in enumerate(text):
        if not (letter in "()?" or letter.isspace()):
            continue
        if start < end:
            current.append(text[start:end])
        start = end + (letter != "?")
        if letter == "(":
            outer.append(current)
            group: list[Any] = []
            current.append(group)
            groups.append(group)
            current = group
            if not len(groups) & _CHECK_EVERY:
                deadline.check()
        elif letter == ")":
            if not outer:
                return None
            current = outer.pop()
    current.extend(text[start:].split())
    return None if outer else groups


class PlainFacts:
    """Stores the atoms and the values that are plainly right, and leaves the rest to the caller.

    `predicates` and `functions` give the objects that fit each argument.
    """

    def __init__(self, predicates: Any, functions: Any, atoms: Any, values: Any) -> None:
        self.predicates, self.functions = predicates, functions
        self.atoms, self.values = atoms, values

    def take(self, facts: list[Any], first: int) -> int:
        """Returns the place of the first fact from `first` on that is not plain."""
        for place in range(first, len(facts)):
            if not place & _CHECK_EVERY:
                deadline.check()
            fact = facts[place]
            if type(fact) is not list or not (self._take_value(fact) or self._take_atom(fact)):
                return place
        return len(facts)

    def _take_atom(self, fact: list[Any]) -> bool:
        if (terms := _terms(fact, self.predicates)) is None:
            return False
        self.atoms[fact[0]][terms] = None
        return True

    def _take_value(self, fact: list[Any]) -> bool:
        if len(fact) != 3 or fact[0] != "=" or type(fact[1]) is not list:
            return False
        terms = _terms(fact[1], self.functions)
        if terms is None or type(fact[2]) is not str or not _is_decimal(fact[2]):
            return False
        values = self.values[fact[1][0]]
        value: Any = float(fact[2])
        return values.setdefault(terms, value) is value


def _terms(group: list[Any], symbols: dict[str, Any]) -> tuple[str, ...] | None:
    fitting = symbols.get(group[0]) if group and type(group[0]) is str else None
    if fitting is None or len(fitting) + 1 != len(group):
        return None
    terms = []
    for place in range(len(fitting)):
        word, objects = group[place + 1], fitting[place]
        term = objects.get(word) if type(word) is str else None
        if term is None:
            return None
        terms.append(term)
    return tuple(terms)


def _is_decimal(word: str) -> bool:
    points = 0
    for letter in word:
        if letter == ".":
            points += 1
        elif not "0" <= letter <= "9":
            return False
    return points <= 1 and points < len(word) <= _MOST_DIGITS
