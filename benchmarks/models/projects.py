"""Shops and projects as plain data: their side constraints, and random ones."""

import random
from dataclasses import dataclass, field, replace
from statistics import fmean

FAMILIES = 5


@dataclass(frozen=True)
class Way:
    duration: int
    uses: dict[str, int]  # by resource


@dataclass(frozen=True)
class Operation:
    ways: list[Way]
    after: list[str]
    job: str = ""  # in a shop, a job's operations are listed in their order


@dataclass(frozen=True)
class Project:
    operations: dict[str, Operation]
    capacities: dict[str, int]
    breaks: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # by resource
    deadlines: dict[str, int] = field(default_factory=dict)  # by operation
    families: dict[str, int] = field(default_factory=dict)  # by job. Machines begin with family 0
    changeovers: list[list[int]] = field(default_factory=list)  # from family to family
    crew: int = 0  # if there is one, each operation takes one of so many people
    longest_wait: int | None = None  # between two operations of a job
    # By a job's last operation: its due date and weight. The weighted tardiness is then the cost.
    due: dict[str, tuple[int, int]] = field(default_factory=dict)

    @property
    def horizon(self) -> int:
        """Time enough to do one operation after another."""
        work = sum(max(way.duration for way in each.ways) for each in self.operations.values())
        changing = len(self.operations) * max(map(max, self.changeovers), default=0)
        return work + changing + max((e for b in self.breaks.values() for _, e in b), default=0)


def shop(jobs: list[list[list[Way]]]) -> Project:
    operations = {
        f"o{j}-{k}": Operation(ways, [f"o{j}-{k - 1}"] * (k > 0), f"j{j}")
        for j, stages in enumerate(jobs)
        for k, ways in enumerate(stages)
    }
    machines = {machine for o in operations.values() for way in o.ways for machine in way.uses}
    return Project(operations, dict.fromkeys(sorted(machines), 1))


def random_shop(jobs: int, machines: int, seed: int, ways: int = 1, longest: int = 99) -> Project:
    """As Taillard made his: each job visits the machines in a random order."""
    chance = random.Random(seed)

    def stage(machine: int) -> list[Way]:
        others = [(machine + k) % machines for k in range(chance.randint(1, ways))]
        return [Way(chance.randint(1, longest), {f"m{m}": 1}) for m in others]

    return shop([list(map(stage, chance.sample(range(machines), machines))) for _ in range(jobs)])


def random_project(tasks: int, resources: int, seed: int) -> Project:
    chance = random.Random(seed)
    capacities = {f"r{k}": chance.randint(4, 7) for k in range(resources)}
    operations = {
        f"t{k}": Operation(
            [Way(chance.randint(1, 6), {name: chance.randint(0, 4) for name in capacities})],
            [f"t{first}" for first in range(k) if chance.random() < 1.5 / tasks],
        )
        for k in range(tasks)
    }
    return Project(operations, capacities)


def _durations(project: Project) -> list[int]:
    return [way.duration for each in project.operations.values() for way in each.ways]


def _last_operations(project: Project) -> dict[str, str]:
    """By job."""
    return {operation.job: name for name, operation in project.operations.items()}


def with_calendars(project: Project, makespan: float, seed: int = 1) -> Project:
    """The shop with regular breaks on each machine, and a deadline for every third job.

    `makespan` is that of the plain shop. A break lasts half a mean operation.
    """
    chance, durations = random.Random(seed), _durations(project)
    length = max(sum(durations) // len(durations) // 2, 1)
    period = max(round(makespan / 4), 2 * max(durations))
    breaks = {
        machine: [(t, t + length) for t in range(chance.randint(1, period), 8 * period, period)]
        for machine in project.capacities
    }
    last = _last_operations(project)
    due = {name: round(makespan * chance.uniform(1.1, 1.3)) for name in list(last.values())[::3]}
    return replace(project, breaks=breaks, deadlines=due)


def with_setups(project: Project) -> Project:
    """A changeover takes from a third to two thirds of a mean operation, so no detour pays."""
    chance, least = random.Random(1), round(fmean(_durations(project)) / 3)
    families = {job: k % FAMILIES for k, job in enumerate(_last_operations(project))}
    kinds = range(FAMILIES)
    times = [[chance.randint(least, 2 * least) * (a != b) for b in kinds] for a in kinds]
    return replace(project, families=families, changeovers=times)


def with_crew(project: Project) -> Project:
    """There are three people for every five machines."""
    return replace(project, crew=max(3 * len(project.capacities) // 5, 1))


def with_waits(project: Project) -> Project:
    """A job waits no longer than a mean operation lasts."""
    return replace(project, longest_wait=round(fmean(_durations(project))))


def with_due_dates(project: Project) -> Project:
    """A job is due after 1.3 times its work. The first fifth weigh 4, the last 1, the others 2."""
    last, due = _last_operations(project), {}
    for place, (job, name) in enumerate(last.items()):
        work = sum(o.ways[0].duration for o in project.operations.values() if o.job == job)
        due[name] = round(1.3 * work), (4, 2, 2, 2, 1)[5 * place // len(last)]
    return replace(project, due=due)
