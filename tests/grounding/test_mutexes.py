"""The mutex fixpoint against the states that can really be reached."""

import random

import pytest

from ground_tasks import action, grounded, mutexes, names
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import mutexes as module

ATOMS = ["(p)", "(q)", "(r)", "(s)", "(g)", "(h)"]
MOVE = action("move", "(on ?x)", "(not (on ?x)) (on ?y)", "?x ?y - thing")


def random_task(chance):
    def literals(count):
        atoms = chance.sample(ATOMS, count)
        return " ".join(atom if chance.random() < 0.5 else f"(not {atom})" for atom in atoms)

    def effect():
        whens = [f"(when {literals(1)} (and {literals(2)}))" for _ in range(chance.randrange(3))]
        return " ".join([literals(2), *whens])

    actions = "".join(action(f"a{k}", literals(2), effect()) for k in range(7))
    return grounded(actions, " ".join(chance.sample(ATOMS, 3)), f"(or {literals(6)} (on a))")


def reachable_states(task):
    pending = [frozenset(task.initial.tolist())]
    seen = set(pending)
    for state in pending:
        firing = [op for op in range(task.operators) if state.issuperset(task.pre[op].tolist())]
        for owner in {task.owner[op] for op in firing}:
            ops = [op for op in firing if task.owner[op] == owner]
            adds, deletes = (
                {f for op in ops for f in t[op].tolist()} for t in (task.add, task.delete)
            )
            adds -= {task.opposite[f] for f in adds if f < task.first_negation}
            after = (state - deletes) | adds
            if after not in seen:
                seen.add(after)
                pending.append(after)
    return seen


def test_no_reachable_state_has_a_mutex_pair():
    pairs = 0
    for seed in range(120):
        try:
            task = random_task(random.Random(seed))
        except UnsolvableError:
            continue
        rows = [mutexes(task, fact) for fact in range(task.first_comparison)]
        for state in reachable_states(task):
            assert not any(rows[fact] & state for fact in state), seed
        assert all(fact in rows[other] for fact, row in enumerate(rows) for other in row)
        pairs += sum(len(row - {task.opposite[fact]}) for fact, row in enumerate(rows))
    assert pairs > 100


def test_places_exclude_each_other_and_an_action_that_needs_two_goes():
    task = grounded(MOVE + action("stretch", "(on ?x) (on ?y)", "(g)", "?x ?y - thing"), "(on a)")
    assert sorted(len(mutexes(task, fact)) for fact in range(task.facts)) == [0, 2, 2, 2]
    assert sorted(n for n in names(task) if "stretch" in n) == [f"stretch {t} {t}" for t in "abc"]


def test_rows_that_span_many_words():
    things = " ".join(f"t{k}" for k in range(150))
    task = grounded(MOVE, "(on t0)", "(on t1)", objects=things)
    assert all(mutexes(task, fact) == set(range(150)) - {fact} for fact in range(150))


def test_mutex_goals_are_named():
    with pytest.raises(UnsolvableError, match=r"needs \(on .\) and \(on .\)"):
        grounded(MOVE, "(on a)", "(and (on b) (on c))")


@pytest.mark.parametrize("limit", ["MAX_FACTS", "MAX_WORK"])
def test_past_a_limit_only_opposites_are_mutex(monkeypatch, limit):
    monkeypatch.setattr(module, limit, 1)
    task = grounded(MOVE, "(on a)", "(and (on b) (on c) (not (on a)))")
    expected = [{other} - {-1} for other in task.opposite.tolist()]
    assert [mutexes(task, fact) for fact in range(task.facts)] == expected
    assert sum(map(len, expected)) == 2
