"""The list of stages, its log, and the invariants of the Task."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import pytest

import lpgtd
from lpgtd import task as tasks
from lpgtd.grounding import driver, ground
from lpgtd.grounding.stages import Form
from lpgtd.task_checks import check_task
from support.problems.ground_tasks import action, grounded
from support.problems.kernel_tasks import couriers, drawbridge


@pytest.mark.parametrize(
    "later",
    [
        driver.CLASSICAL_STAGES,
        *(
            [
                *driver.RESOURCE_STAGES,
                *driver.STOCK_STAGES,
                *driver.INVARIANT_STAGES,
                *driver.duration_stages(free),
                *driver.step_stages(None, free),
            ]
            for free in (False, True)
        ),
    ],
)
def test_each_stage_comes_after_those_that_give_what_it_needs(later):
    form = Form.GROUND
    for stage in [*driver.simplifying_stages({}), *later]:
        assert stage.needs in form, stage
        form |= stage.gives


@pytest.mark.parametrize("problem", [couriers(2), drawbridge(2)])
def test_no_stage_adds_to_the_tables_of_its_input(problem, monkeypatch):
    seen, run_stages = [], driver.run_stages

    def sizes(model):
        return len(model.symbols), len(model.bundles), len(model.bounds)

    def one_by_one(stages, model):
        for stage in stages:
            seen.append((model, sizes(model)))
            model = run_stages([stage], model)
        return model

    monkeypatch.setattr(driver, "run_stages", one_by_one)
    ground(problem)
    assert seen
    assert all(sizes(model) == before for model, before in seen)


def test_the_log_has_each_stage_with_its_time_and_what_it_removed(caplog):
    with caplog.at_level(logging.INFO, "lpgtd"):
        grounded(action("useful", "", "(g)") + action("useless", "", "(h)"))
    assert re.search(r"prune_irrelevant +\d+\.\d{3} s  1 actions \(-1\)", caplog.text)
    firsts = [line.split()[0] for line in caplog.messages[:3]]
    assert firsts == ["find_variables", "explore", "instantiate"]


def test_check_names_the_invariant_that_a_task_breaks():
    task = ground(couriers(2))
    with pytest.raises(AssertionError, match="the goal is a set of facts"):
        check_task(replace(task, goal=task.goal[::-1]))
    with pytest.raises(AssertionError, match="adds and deletes one fact"):
        check_task(replace(task, delete=task.add))


def test_the_kernel_has_the_constants_of_the_task():
    source = (Path(lpgtd.__file__).parent / "bits.pxd").read_text()
    enums = [tasks.Kind, tasks.Code, tasks.Relation, tasks.Part, tasks.Mode]
    in_python = [{member.name: member.value for member in enum} for enum in enums]
    in_c = [line.split(", ") for line in re.findall(r"cdef enum:\n +(.*)", source)]
    assert len(in_c) >= 4
    for names in in_c:
        assert {name: value for value, name in enumerate(names)} in in_python
    defined = dict(re.findall(r"#define LPGTD_([A-Z]+) (.*)", source))
    assert defined["FOREVER"] == f"(1LL << {tasks.FOREVER.bit_length() - 1})"
    assert float(defined["TICKS"]) == tasks.TICKS_PER_UNIT
    assert float(defined["TOLERANCE"]) == tasks.TOLERANCE
