"""The outer shape of a file: `(define (domain NAME) SECTION...)`."""

from collections import defaultdict

from lpgtd.pddl.checks import as_name, expected, flatten, head, unknown
from lpgtd.pddl.syntax import DOMAIN_SECTIONS, PROBLEM_SECTIONS, Group, Mistake, Node

# A requirement only announces a feature. What is outside our language is refused where it is used.
_REQUIREMENTS = """
    :strips :typing :negative-preconditions :disjunctive-preconditions :equality :adl
    :existential-preconditions :universal-preconditions :quantified-preconditions
    :conditional-effects :fluents :numeric-fluents :object-fluents :action-costs
    :durative-actions :duration-inequalities :continuous-effects :time :derived-predicates
    :timed-initial-literals :timed-initial-fluents :timed-effects :preferences :constraints
    :goal-utilities :domain-axioms :safety-constraints :expression-evaluation :ucpop
    :action-expansions :foreach-expansions :dag-expansions :subgoals-through-axioms
    :non-deterministic :probabilistic-effects :rewards :mdp :contingent :partial-observability
    :hierarchy :method-preconditions :multi-agent :factored-privacy :unfactored-privacy
""".split()  # noqa: SIM905
_SECTIONS = {"domain": DOMAIN_SECTIONS, "problem": PROBLEM_SECTIONS}


class Definition:
    """A domain or a problem, cut into its sections, which may come in any order and repeat."""

    def __init__(self, kind: str, form: Node) -> None:
        self.form = form
        if len(form[1]) != 2:
            raise expected(f"({kind} NAME)", form[1])
        self.name = as_name(form[1][1], f"the name of the {kind}")
        self._sections: list[Group] = []
        for section in form[2:]:
            if isinstance(section, str) or not head(section, "a section").startswith(":"):
                raise expected(f"a section such as ({_SECTIONS[kind][2]} ...)", section)
            if section[0] == ":constraints" and not flatten(["and", *section[1:]]):
                continue  # an empty one, left over from a template
            if section[0] not in _SECTIONS[kind]:
                raise unknown(f"{kind} section", head(section, "a section"), _SECTIONS[kind])
            self._sections.append(section)
        for section in self.sections(":requirements"):
            _check_requirements(section)

    def sections(self, *keywords: str) -> list[Group]:
        return [section for section in self._sections if section[0] in keywords]


def definitions(domain_file: Group, problem_file: Group) -> tuple[Definition, Definition]:
    """The domain and the problem, from the top-level forms of their files."""
    first, second = _by_kind(domain_file), _by_kind(problem_file)
    if first.keys() == {"problem"} and second.keys() == {"domain"}:
        cause = "the files are swapped: this one is the problem, and the domain comes first"
        raise Mistake(cause, first["problem"][0][1])
    return _only("domain", first, domain_file), _only("problem", second, problem_file)


def _by_kind(file: Group) -> dict[str, list[Node]]:
    forms = defaultdict(list)
    for form in file:
        word = form[0] if isinstance(form, list) and form else None
        if word == "in-package":  # files from the days when planners were written in Lisp
            continue
        if word != "define" or len(form) < 2:
            raise expected("(define (domain NAME) ...) or (define (problem NAME) ...)", form)
        kind = head(form[1], '"domain" or "problem" and a name')
        if kind not in _SECTIONS:
            raise expected("(domain NAME) or (problem NAME)", form[1])
        forms[kind].append(form)
    return forms


def _only(kind: str, forms: dict[str, list[Node]], file: Group) -> Definition:
    if not forms:
        raise Mistake(f"expected a {kind}, but this file is empty", file)
    if kind not in forms:
        other, (form, *_) = forms.popitem()
        raise Mistake(f"expected a {kind}, but this file defines a {other}", form[1])
    if len(forms[kind]) > 1:
        raise Mistake(f"this file defines a second {kind}", forms[kind][1])
    return Definition(kind, forms[kind][0])


def _check_requirements(section: Group) -> None:
    for node in section[1:]:
        if not isinstance(node, str):
            raise expected("a requirement", node)
        if node not in _REQUIREMENTS:
            raise unknown("requirement", node, _REQUIREMENTS)
