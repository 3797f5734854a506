"""Activities, modes and jobs are found by what actions do."""

from lpgtd.structure.activities import find_activities
from support.problems.ground_tasks import durative, grounded, names


def activities_of(task):
    """Per activity, by the names of its modes: those of its predecessors."""
    found, called = find_activities(task), names(task)
    modes = [tuple(sorted(called[action] for action in each)) for each in found.modes]
    pairs = zip(modes, found.predecessors, strict=True)
    return {each: {modes[other] for other in before} for each, before in pairs}


def test_actions_that_achieve_one_thing_are_the_modes_of_one_activity():
    actions = (
        durative("fast", 1, "(at start (p))", "(at start (not (p))) (at end (q))")
        + durative("slow", 5, "(at start (p))", "(at start (not (p))) (at end (q))")
        + durative("finish", 2, "(at start (q))", "(at end (g))")
    )
    assert activities_of(grounded(actions, init="(p)")) == {
        ("fast", "slow"): set(),
        ("finish",): {("fast", "slow")},
    }


def test_a_changeover_is_no_activity_and_joins_no_jobs():
    change = "(at start (not (on ?x))) (at end (on ?y))"
    actions = durative("retool", 3, "(at start (on ?x))", change, "?x ?y - thing") + durative(
        "make", 4, "(over all (on ?x))", "(at end (done ?x))", "?x - thing"
    )
    task = grounded(actions, init="(on a)", goal="(and (done b) (done c))")
    assert activities_of(task) == {("make b",): set(), ("make c",): set()}
    assert sorted(find_activities(task).jobs) == [0, 1]


def test_a_counter_orders_the_steps_of_a_job():
    actions = "".join(
        durative(f"step{k}", 2, f"(at start (= (x) {k}))", "(at end (increase (x) 1))")
        for k in range(3)
    )
    assert activities_of(grounded(actions, init="(= (x) 0)", goal="(= (x) 3)")) == {
        ("step0",): set(),
        ("step1",): {("step0",)},
        ("step2",): {("step1",)},
    }
