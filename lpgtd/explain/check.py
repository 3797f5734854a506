"""Reads a model for likely mistakes, without searching."""

from __future__ import annotations

from dataclasses import dataclass, field

from lpgtd.collector import collector_paused
from lpgtd.deadline import Deadline
from lpgtd.errors import InputError, UnsolvableError, UnsupportedError
from lpgtd.explain import lints
from lpgtd.explain.analysis.constraints import lost_preferences, unweighted_preferences
from lpgtd.explain.analysis.oddities import idle_literals
from lpgtd.explain.analysis.unreachable import Analysis
from lpgtd.explain.analysis.values import missing_values
from lpgtd.explain.model.places import Places
from lpgtd.explain.model.world import World
from lpgtd.explain.recognition.summary import Structure, describe
from lpgtd.findings import Finding
from lpgtd.grounding import ground
from lpgtd.grounding.partial.ladder import ground_part
from lpgtd.pddl.model import Problem
from lpgtd.task import Task

ANALYSIS_SECONDS = 4.0
CHAIN_SECONDS = 2.0


@dataclass(frozen=True)
class Report:
    """What `check` found. `size` counts what search would work on; it is empty without a Task."""

    findings: tuple[Finding, ...]
    unsolvable: bool = False  # proved
    size: dict[str, int] = field(default_factory=dict)
    thorough: bool = True  # false if the problem was too large to follow times and numbers
    from_init: tuple[str, ...] = ()  # for a domain alone: the needed predicates that no action adds
    structure: Structure | None = None  # None for a domain alone, or if there is no plan


def check(problem: Problem, epsilon: float = 0.001) -> Report:
    """The likely mistakes in a problem and its domain, the gravest first."""
    with collector_paused():
        try:
            analysis = Analysis(problem, Deadline(ANALYSIS_SECONDS))
            findings = _findings(analysis)
        except InputError as limit:
            world, places = World(problem), Places(problem)
            rest = (*lints.first_few(lints.never_added(world, places)), *_of_domain(world, places))
            findings = (_too_large(limit), *rest, *problem.warnings)
            return Report(findings, thorough=False, structure=describe(problem, None))
    thorough = not analysis.coarse
    if analysis.failed_goals or analysis.unmet_constraints:
        return Report(findings, True, thorough=thorough)
    try:
        task = ground(problem, epsilon)
        if problem.continuous and not task.actions:  # as with a clock that others read
            task = ground_part(problem, epsilon) or task
    except UnsolvableError as proof:
        first = Finding("conflict", str(proof), analysis.places.goal())
        return Report((first, *findings), True, thorough=thorough)
    except InputError as limit:
        findings = (_too_large(limit), *findings)
        return Report(findings, thorough=False, structure=describe(problem, None))
    structure = describe(problem, task)
    return Report(findings, False, _size(problem, task), thorough, structure=structure)


def _too_large(limit: InputError) -> Finding:
    if isinstance(limit, UnsupportedError):
        raise limit
    return Finding("too-large", limit.cause, limit.position)


def check_domain(problem: Problem) -> Report:
    """For a domain with an empty problem."""
    world = World(problem)
    warnings = (each for each in problem.warnings if each.kind != "unset-counter")
    findings = (*_of_domain(world, Places(problem)), *warnings)
    return Report(findings, from_init=tuple(lints.only_from_init(world)))


def _of_domain(world: World, places: Places) -> list[Finding]:
    kinds = lints.self_defeating(world, places), lints.never_returned(world, places)
    return [finding for findings in kinds for finding in lints.first_few(findings)]


def _findings(analysis: Analysis) -> tuple[Finding, ...]:
    world, places = analysis.world, analysis.places
    return (
        *(analysis.about_goals(Deadline(CHAIN_SECONDS)) if analysis.failed_goals else ()),
        *lints.first_few(analysis.unmet_constraints),
        *lints.first_few(lints.never_added(world, places)),
        *lints.first_few(missing_values(world, places)),
        *lints.idle_actions(analysis, Deadline(CHAIN_SECONDS)),
        *lints.first_few(lints.never_returned(world, places)),
        *lints.first_few(lints.short_windows(analysis)),
        *lints.first_few(idle_literals(world, places)),
        *lints.first_few(lost_preferences(analysis.reach, places)),
        *lints.first_few(unweighted_preferences(world, places)),
        *world.problem.warnings,
        *lints.unused_objects(analysis),
    )


def _size(problem: Problem, task: Task) -> dict[str, int]:
    return {
        "objects": len(problem.objects.get("object", ())),
        "actions": task.actions,
        "facts": task.facts,
        "fluents": len(task.numbers.initial),
    }
