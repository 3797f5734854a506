"""Words for what is to be done: the jobs with their activities and modes, and the soft goals."""

import math
from collections.abc import Iterator

from lpgtd.explain.recognition.items import Recognised, many, recognised
from lpgtd.structure.activities import find_activities
from lpgtd.structure.activities.finding import MOST_ACTIONS
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.variables import StateVariable
from lpgtd.task import Role, Task


def work_of(
    schemas: Schemas, variables: list[StateVariable], task: Task | None
) -> list[Recognised]:
    """Without a Task to find activities in, or with a very large one, the stages tell of them."""
    jobs = _jobs(task) if task and 0 < task.actions <= MOST_ACTIONS else _stages(schemas, variables)
    return [*jobs, *_soft_goals(schemas)]


def _jobs(task: Task) -> Iterator[Recognised]:
    activities, names = find_activities(task), task.names
    # Grounding makes variants of an action, and actions that no plan prints.
    modes = [
        {(names.schema[a], *names.arguments[a]) for a in actions if names.schema[a] >= 0}
        for actions in activities.modes
    ]
    jobs = [job for job, own in zip(activities.jobs, modes, strict=True) if own]
    if count := len(set(jobs)):
        text = many(count, "job") + f" of {many(len(jobs), 'activity')}" * (len(jobs) > count)
        text += f", with up to {most:,} modes" if (most := max(map(len, modes))) > 1 else ""
        schemas = sorted({mode[0] for own in modes for mode in own})
        yield recognised("job", count, text, (names.schemas[k] for k in schemas))


def _stages(schemas: Schemas, variables: list[StateVariable]) -> Iterator[Recognised]:
    """An atom that is borrowed too, such as `free` before `off`, begins no job."""
    borrowed = {atom.predicate for schema in schemas for atom in schema.borrows}
    firsts = {
        (name, row): group
        for group in (variable.group for variable in variables if variable.role == Role.STAGE)
        for name in group.parts.keys() - borrowed
        for row in schemas.given(name)
        if row and group.owns(group.key(name, row))
    }
    if firsts:
        noun = "job" if any(len(group.parts) == 1 for group in firsts.values()) else "activity"
        yield recognised("job", len(firsts), many(len(firsts), noun), sorted(n for n, _ in firsts))


def _soft_goals(schemas: Schemas) -> Iterator[Recognised]:
    count = sum(
        math.prod(len(schemas.members(variable.types)) for variable in variables)
        for _, variables, constraints in schemas.problem.preferences
        if all(each.operator == "at end" for each in constraints)
    )
    if count:
        yield recognised("soft-goal", count, many(count, "soft goal"))
