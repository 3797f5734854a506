"""An undeclared name is read only where no declared one could have been meant to any effect."""

import pytest

from lpgtd.errors import InputError, UnsupportedError
from lpgtd.pddl import parse

DOMAIN = """\
(define (domain mill)
  (:types oak pine - log saw)
  (:predicates (raw ?l - log) (cut ?l - log) (sharp ?s - saw) (ready) (late))
  (:functions (staff) (width ?l - log) (dust))
  (:derived (ready) (>= (staff) 1))
  (:durative-action cut
    :parameters (?l - log ?s - saw)
    :duration (= ?duration (* 2 (width ?l)))
    :condition (and (at start (ready)) (over all (sharp ?s)))
    :effect (and (at end (cut ?l)) (at end (increase (dust) 1)))))
"""
PROBLEM = """\
(define (problem monday) (:domain mill)
  (:objects a - oak b - pine s - saw)
  (:init (raw a) (sharp s) (= (staff) 2) (= (width a) 3) (= (width b) 4) (= (dust) 0))
  (:goal (cut a)))
"""
STRAY = {"s - saw)\n  (:init": "s - saw x - ^timber)\n  (:init"}
PLAIN_STRAY = {old: new.replace("^", "") for old, new in STRAY.items()}
MATTERS = 'a variable could stand for "x"'


def texts(edits):
    """The domain and the problem after the edits."""
    both = f"{DOMAIN}|{PROBLEM}"
    for old, new in edits.items():
        assert both.count(old) == 1
        both = both.replace(old, new)
    return both.split("|")


def read(edits):
    return parse(*(text.replace("^", "") for text in texts(edits)))


# "^" marks where the error points.
REFUSED = [
    ({"(raw a)": "(at 2 (= (^staf) 0))"}, 'unknown function "staf"; did you mean "staff"?'),
    ({"(raw a)": "(at 2 (= ^staf 0))"}, 'did you mean "staff"?'),
    ({"(raw a)": "(at -2 (= (^crew) 0))"}, 'unknown function "crew"'),
    ({"(raw a)": "(at 2 (and (raw a) (assign (^widht a) 1)))"}, 'did you mean "width"?'),
    ({"(= (staff) 2)": "(= (staff) 2) (= (^staf) 0)"}, 'did you mean "staff"?'),
    ({"(= (width b) 4)": "(= (^breadth b) 4)"}, 'did you mean "width"?'),
    ({"(= (dust) 0)": "(= (^shavings) 7)"}, 'did you mean "dust"?'),
    ({"b - pine": "b - ^pien"}, 'unknown type "pien"; did you mean "pine"?'),
    ({"(:goal (cut a))": "(:goal (forall (?l - log) (cut ?l)))"} | STRAY, MATTERS),
    ({"(:goal (cut a))": "(:goal (exists (?s - saw) (not (sharp ?s))))"} | STRAY, MATTERS),
    ({"(:goal": "(:constraints (forall (?l - log) (sometime (cut ?l)))) (:goal"} | STRAY, MATTERS),
    ({"(:goal (cut a))": "(:goal (forall (?l - log) (preference (cut ?l))))"} | STRAY, MATTERS),
    ({"(>= (staff) 1)": "(forall (?s - saw) (sharp ?s))"} | STRAY, MATTERS),
    ({"(over all (sharp ?s))": "(over all (not (sharp ?s)))"} | STRAY, MATTERS),
    ({"(at end (cut ?l))": "(at start (sharp ?s))"} | STRAY, MATTERS),
    ({"(at end (cut ?l))": "(forall (?k - log) (at end (increase (dust) 1)))"} | STRAY, MATTERS),
    (
        {"oak pine - log": "oak - log pine - ^logs", "(= (width b) 4)": ""},
        'unknown type "logs"; did you mean "log"?',
    ),
    ({"pine - log saw": "pine - log - ^stock saw"}, 'expected a name before the type "stock"'),
    ({"b - pine": "b ^\u2013 pine"}, "typographic dash"),
    ({"(:derived (ready)": "(:derived (^redy)"}, 'did you mean "ready"?'),
    ({"(:derived (ready)": "(:derived (^set-up)"}, 'did you mean "ready"?'),
    ({"(raw ?l - log)": "(raw ?l - ^lgo)"}, 'unknown type "lgo"; did you mean "log"?'),
    ({"(cut ?l - log)": "(cut ?l - ^lgo)"}, 'unknown type "lgo"'),
    ({"(late))": "(late) (late ?x - ^day))"}, 'unknown type "day"'),
    ({"(width ?l - log)": "(width ?l - ^lgo)"}, 'unknown type "lgo"'),
    ({"(dust))": "- number (dust) - ^real)", "(increase (dust)": "(increase dust"}, '"real"'),
    ({"(* 2 (width ?l))": "^(-2 (width ?l))"}, '"(- 2 ...)" or "(* -2 ...)"'),
    ({"(* 2 (width ?l))": "(*2 ^wide)"}, 'unknown function "wide"'),
    ({"(* 2 (width ?l))": "(*^2x (width ?l))"}, 'unknown function "2x"'),
]


@pytest.mark.parametrize(("edits", "cause"), REFUSED)
def test_a_fault_that_may_change_the_meaning_is_refused(edits, cause):
    with pytest.raises(InputError) as raised:
        read(edits)
    (place,) = (
        f"{file}:{number}:{line.index('^') + 1}: "
        for file, text in zip(("domain", "problem"), texts(edits), strict=True)
        for number, line in enumerate(text.split("\n"), 1)
        if "^" in line
    )
    assert str(raised.value).startswith(place)
    assert cause in raised.value.cause


def test_a_second_type_of_an_object_must_be_declared():
    with pytest.raises(InputError, match='unknown type "urgent"'):
        read({"b - pine": "b - pine a - urgent"})


@pytest.mark.parametrize(
    "goal",
    [
        "(cut a)",
        "(forall (?l - log) (imply (raw ?l) (cut ?l)))",
        "(exists (?l - log) (and (cut ?l) (ready)))",
    ],
)
def test_an_object_that_no_variable_reaches_is_a_plain_object(goal):
    problem = read({"(:goal (cut a))": f"(:goal {goal})"} | PLAIN_STRAY)
    assert [type_ for type_, names in problem.objects.items() if "x" in names] == ["object"]
    assert [warning.kind for warning in problem.warnings] == ["undeclared-type"]


@pytest.mark.parametrize(
    ("edits", "kinds"),
    [
        ({"(raw a)": "(raw a) (= (price a) 9) (= (wind) 1)"}, ["undeclared-function"] * 2),
        ({"(raw a)": "(raw a) (= (staf) 2)"}, ["undeclared-function"]),
        ({"(late))": "(late) (tag ?n - integer))"}, ["unused-declaration"]),
        ({"(late))": "(late) (tag ?n - number))"}, ["unused-declaration"]),
        ({"(dust))": "(dust) (age ?t - (either log tree)))"}, ["unused-declaration"]),
        ({"(dust))": "(dust) - number (blade) - saw)"}, ["unused-declaration"]),
        ({"(:domain mill)": "(:domain sawmill)"}, ["other-domain"]),
        ({"b - pine": "b - pine - oak"}, []),
        ({"(* 2 (width": "(*2 (width"}, []),
        ({"(* 2 (width": "( *2.0(width"}, []),
    ],
)
def test_a_harmless_fault_changes_nothing(edits, kinds):
    problem = read(edits)
    assert problem == read({})
    assert [warning.kind for warning in problem.warnings] == kinds
    assert all(warning.position for warning in problem.warnings)


@pytest.mark.parametrize(
    ("touching", "spaced"),
    [
        ("(<=1 (staff))", "(<= 1 (staff))"),
        ("(=2 (+1 (/.5 (staff))))", "(= 2 (+ 1 (/ .5 (staff))))"),
        ("(>-1 (*-3 (staff) +2))", "(> -1 (* -3 (staff) 2))"),
    ],
)
def test_an_operator_may_touch_its_number(touching, spaced):
    assert read({"(>= (staff) 1)": touching}) == read({"(>= (staff) 1)": spaced})


def test_unused_supertypes_and_rules_need_no_declaration():
    types = {"oak pine - log saw": "oak pine - log log - logs saw - tool axe - tools"}
    assert read(types).objects["logs"] == ("a", "b")
    assert len(read({"(:derived": "(:derived (idle) (not (ready))) (:derived"}).rules) == 2


def test_an_unsupported_declaration_is_refused_once_it_is_used():
    with pytest.raises(UnsupportedError, match="numeric parameters"):
        read({"(raw ?l - log)": "(raw ?l - number)"})
