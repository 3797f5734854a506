"""State variables and their roles, on the schemas and in the Task."""

import random
from itertools import count, permutations, product

import pytest

from lpgtd.grounding import ground
from lpgtd.pddl import parse
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.transitions import find_transitions
from lpgtd.structure.variables import find_variables
from lpgtd.task import Role
from support.problems.sketches import sketch

DRIVE = "drive: -at ?van ?spot, +at ?van ?spot2"
LOAD = "load: at ?van ?spot, -at ?box ?spot, +in ?box ?van"
UNLOAD = "unload: at ?van ?spot, -in ?box ?van, +at ?box ?spot"
YARD = "(at van1 spot1) (at van2 spot1) (at box1 spot2) (at box2 spot2)"
CHAIN = "(next step1 step2) (next step2 step3)"
WORK = "work: next ?step ?step2, -ready ?job ?step, +ready ?job ?step2"
JOBS = f"{CHAIN} (ready job1 step1) (ready job2 step1) (idle mill1) (has mill1 tool1)"
COUNT = ", next ?step ?step2, -holds ?van ?step{}, +holds ?van ?step{}"


def roles(actions, init):
    found = find_variables(Schemas(sketch(actions, init)))
    return [(each.role.name.lower(), *sorted(each.group.parts)) for each in found]


CASES = {
    "a parcel under the van's own predicate": (
        [DRIVE, LOAD, UNLOAD],
        YARD,
        [("place", "at"), ("cargo", "at", "in")],
    ),
    "a load counted in objects": (
        [DRIVE, LOAD + COUNT.format("", 2), UNLOAD + COUNT.format(2, "")],
        f"{YARD} {CHAIN} (holds van1 step1)",
        [("place", "at"), ("cargo", "at", "in"), ("level", "holds")],
    ),
    "a van with room for one": (
        [DRIVE, f"{LOAD}, -empty ?van", f"{UNLOAD}, +empty ?van"],
        f"{YARD} (empty van1)",
        [("place", "at"), ("cargo", "at", "in"), ("holder", "empty", "in")],
    ),
    "a part that moves along with a robot": (
        [DRIVE, f"{DRIVE.replace('drive', 'tow')}, -at ?box ?spot, +at ?box ?spot2"],
        YARD,
        [("place", "at"), ("cargo", "at")],
    ),
    "one-way roads": (
        [f"{DRIVE}, road ?spot ?spot2", "serve: at ?van ?spot, +served ?spot"],
        f"{YARD} (road spot1 spot2)",
        [("place", "at")],
    ),
    "a van that departs and arrives": (
        [
            "depart: -at ?van ?spot, +bound ?van ?spot2",
            "arrive: -bound ?van ?spot, +at ?van ?spot",
            LOAD,
            UNLOAD,
        ],
        YARD,
        [("place", "at", "bound"), ("cargo", "at", "in")],
    ),
    "a job shop": ([f"{WORK}, =idle ?mill"], JOBS, [("stage", "ready")]),
    "a changeover of its own": (
        [
            f"{WORK}, =idle ?mill, wants ?job ?tool, has ?mill ?tool",
            "change: =idle ?mill, -has ?mill ?tool, +has ?mill ?tool2",
        ],
        JOBS,
        [("setup", "has"), ("stage", "ready")],
    ),
    "a changeover inside the work": (
        [f"{WORK}, wants ?job ?tool2, -has ?mill ?tool, +has ?mill ?tool2"],
        JOBS,
        [("setup", "has"), ("stage", "ready")],
    ),
    "places that are predicates": (
        ["ab: -in-a, +in-b", "bc: -in-b, +in-c", "ca: -in-c, +in-a"],
        "(in-a)",
        [("place", "in-a", "in-b", "in-c")],
    ),
    "a van that is in two places": ([DRIVE], "(at van1 spot1) (at van1 spot2)", []),
    "a van that can appear": ([DRIVE, "call: +at ?van ?spot"], YARD, []),
    "a van that a timed literal brings": ([DRIVE], f"{YARD} (at 5 (at van1 spot2))", []),
}


@pytest.mark.parametrize("case", CASES)
def test_roles_are_told_by_what_the_actions_do(case):
    actions, init, expected = CASES[case]
    assert roles(actions, init) == expected


@pytest.mark.parametrize(
    ("need", "delete", "add", "proved"),
    [
        ("at start", "at start", "at end", True),
        ("at end", "at end", "at end", True),
        ("at start", "at end", "at end", False),  # two drives may leave the same place
        ("over all", "at end", "at end", False),
        ("at end", "at end", "at start", False),  # it is in both places meanwhile
    ],
)
def test_a_variable_is_proved_only_if_overlapping_steps_keep_it(need, delete, add, proved):
    problem = parse(
        f"""(define (domain d) (:predicates (at ?p)) (:durative-action go :parameters (?a ?b)
        :duration (= ?duration 1) :condition ({need} (at ?a))
        :effect (and ({delete} (not (at ?a))) ({add} (at ?b)))))""",
        "(define (problem p) (:domain d) (:objects a b) (:init (at a)) (:goal (at b)))",
    )
    assert [each.proved for each in find_variables(Schemas(problem))] == [proved]


def test_the_task_has_each_van_and_parcel_with_its_transitions():
    task = ground(sketch([DRIVE, LOAD, UNLOAD], YARD, "(at box1 spot1) (at box2 spot3)"))
    variables, transitions = task.variables, find_transitions(task)
    sizes = [(role, len(variables.values[k])) for k, role in enumerate(variables.role)]
    assert sizes == 2 * [(Role.PLACE, 3)] + 2 * [(Role.CARGO, 3 + 2)]
    names = [task.names.schemas[schema] for schema in task.names.schema[transitions.action]]
    found = set(zip(names, transitions.is_move, strict=True))
    assert found == {("drive", True), ("load", False), ("unload", False)}
    assert len(names) == task.actions


@pytest.mark.parametrize("joint", [" ", "-"], ids=["constants", "predicates alone"])
def test_a_domain_of_ground_actions_has_the_same_vehicles(joint):
    vans, boxes, spots = ["v1", "v2", "v3"], ["b1", "b2"], [f"s{k}" for k in range(25)]

    def atom(*words):
        return f"({joint.join(words)})"

    def action(old, new, need=""):
        name = f"do{next(numbers)}"
        return f"(:action {name} :precondition (and {old} {need}) :effect (and (not {old}) {new}))"

    numbers = count()
    actions = [
        action(atom("at", v, a), atom("at", v, b)) for v in vans for a, b in permutations(spots, 2)
    ]
    for van, box, spot in product(vans, boxes, spots):
        ends = atom("at", box, spot), atom("in", box, van)
        actions += (action(*each, atom("at", van, spot)) for each in (ends, ends[::-1]))
    atoms = [atom("at", *each) for each in product(vans + boxes, spots)]
    atoms += (atom("in", *each) for each in product(boxes, vans))
    domain = f"""(define (domain d) (:types van box spot)
        (:constants {" ".join(vans)} - van {" ".join(boxes)} - box {" ".join(spots)} - spot)
        (:predicates {" ".join(atoms) if joint == "-" else "(at ?x ?y) (in ?x ?y)"})
        {" ".join(actions)})"""
    init = " ".join(atom("at", each, "s0") for each in vans + boxes)
    goal = " ".join(atom("at", box, "s1") for box in boxes)
    task = ground(
        parse(domain, f"(define (problem p) (:domain d) (:init {init}) (:goal (and {goal})))")
    )
    assert task.variables.role.tolist() == 3 * [Role.PLACE] + 2 * [Role.CARGO]


def test_operations_that_enable_each_other_are_one_variable_for_each_job():
    work = "work: next ?op ?op2, -ready ?op, +ready ?op2"
    init = "(next op1 op2) (next op2 op3) (next op4 op5) (ready op1) (ready op4)"
    variables = ground(sketch([work], init, "(ready op3) (ready op5)")).variables
    assert [len(variables.values[k]) for k in range(2)] == [3, 2]
    assert variables.role.tolist() == [Role.STAGE, Role.STAGE]


def random_problem(chance):
    def atom(names=("?a", "?a2", "?a3")):
        predicate, arity = chance.choice([("p", 1), ("q", 1), ("r", 2), ("s", 2)])
        return " ".join([predicate, *chance.choices(names, k=arity)])

    def action(number):
        signs = chance.choice(["-+", "-+", "-+", "--++", "--+"])
        return f"do{number}: {', '.join(sign + atom() for sign in signs)}"

    init = " ".join(f"({atom(['a1', 'a2', 'a3'])})" for _ in range(3))
    actions = [*map(action, range(3)), "end: +ended"]
    used = " ".join(f"(or (ended) ({atom(['a1', 'a2', 'a3'])}))" for _ in range(12))
    return sketch(actions, init, used, durative=False)


def test_no_walk_makes_two_values_true():
    checked = 0
    for seed in range(60):
        task = ground(random_problem(chance := random.Random(seed)))
        values = [set(task.variables.values[k]) for k in range(len(task.variables.role))]
        state = set(task.initial)
        for _ in range(20 if values else 0):
            if options := [a for a in range(task.actions) if state.issuperset(task.pre[a])]:
                action = chance.choice(options)
                state = state.difference(task.delete[action]).union(task.add[action])
            assert all(len(state & each) <= 1 for each in values)
        checked += len(values)
    assert checked >= 20
