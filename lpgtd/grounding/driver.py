"""Lists the stages of grounding, and runs them in order."""

from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from lpgtd.collector import collector_paused
from lpgtd.errors import UnsolvableError
from lpgtd.grounding.core.expressions import to_ticks
from lpgtd.grounding.core.flows import flow_fluents
from lpgtd.grounding.core.model import Goal, Model
from lpgtd.grounding.core.preferences import NO_PREFERENCES
from lpgtd.grounding.core.relations import Database
from lpgtd.grounding.instantiation import timing
from lpgtd.grounding.instantiation.clauses import normalise
from lpgtd.grounding.instantiation.explore import explore
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.instantiation.instantiate import Instantiator
from lpgtd.grounding.instantiation.twins import with_twins
from lpgtd.grounding.mutex.pruning import DeadEnd, prune_by_mutexes
from lpgtd.grounding.output.assembly import Claims, assemble
from lpgtd.grounding.output.index import build_index
from lpgtd.grounding.output.optimism import flow_numbers, optimistic
from lpgtd.grounding.proofs import mutex_proof
from lpgtd.grounding.resources import idle
from lpgtd.grounding.resources.borrowers import free_borrowers
from lpgtd.grounding.resources.guards import drop_redundant_guards
from lpgtd.grounding.resources.load import bound_by_load
from lpgtd.grounding.resources.stocks import take_at_start
from lpgtd.grounding.resources.twins import merge_twins
from lpgtd.grounding.shaping.compression import compress
from lpgtd.grounding.shaping.concurrency import needs_split, splits_for
from lpgtd.grounding.shaping.durations import choose_durations
from lpgtd.grounding.shaping.exhaustive import ends_are_news, is_exhaustive
from lpgtd.grounding.shaping.free import free_origins, prepare_free
from lpgtd.grounding.shaping.invariants import order_changes
from lpgtd.grounding.shaping.splitting import Splits, split
from lpgtd.grounding.shaping.substitution import insert_durations
from lpgtd.grounding.simplification import charges, effects, mentioned, timed
from lpgtd.grounding.simplification.folding import fold_constants
from lpgtd.grounding.simplification.lower_bound import lower_bound
from lpgtd.grounding.simplification.reachability import UnreachableGoalError, prune_unreachable
from lpgtd.grounding.simplification.relevance import prune_irrelevant
from lpgtd.grounding.simplification.tallies import spell_out_tallies
from lpgtd.grounding.stages import Form, Stage, logged, run_stages
from lpgtd.pddl.model import Problem
from lpgtd.structure.resources.finding import find_resources
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.variables import find_variables_either_way
from lpgtd.task import TICKS_PER_UNIT, Kind, Task


def simplifying_stages(
    courses: timed.Courses, pddl3: Sequence[Stage] = (), clocks: Set[str] | None = None
) -> list[Stage]:
    """The stages that lose no plan, however starts and ends interleave, except by monitors.

    With `clocks`, which only a partial Task has, costs of time become curves.
    """
    charged = partial(charges.charge_for_time, timed=courses, clocks=clocks or set())
    curves = [] if clocks is None else [Stage(charged, needs=Form.MERGED, gives=Form.CHARGED)]
    idle_clocks = Stage(charges.require_idle_clocks, needs=Form.RELEVANT, gives=Form.CHARGED)
    windows = Stage(partial(timed.compile_timed, timed=courses), needs=Form.READS, gives=Form.TIMED)
    return [
        Stage(effects.merge_effects, needs=Form.GROUND, gives=Form.MERGED),
        Stage(effects.require_defined, needs=Form.MERGED, gives=Form.DEFINED),
        Stage(effects.forbid_clashes, needs=Form.MERGED, gives=Form.CLASH_FREE),
        Stage(effects.merge_effects, needs=Form.CLASH_FREE, gives=Form.MERGED),
        *curves,
        Stage(mentioned.record_real_reads, needs=Form.MERGED, gives=Form.READS),
        *(pddl3 or [windows]),
        Stage(effects.record_writes, needs=Form.TIMED, gives=Form.WRITES),
        Stage(mentioned.record_mentioned_writes, needs=Form.WRITES, gives=Form.MENTIONS),
        Stage(effects.record_assignments, needs=Form.WRITES, gives=Form.ASSIGNED),
        Stage(prune_unreachable, needs=Form.DEFINED | Form.ASSIGNED, gives=Form.REACHABLE),
        Stage(spell_out_tallies, needs=Form.REACHABLE, gives=Form.TALLIED),
        Stage(prune_irrelevant, needs=Form.WRITES | Form.ASSIGNED, gives=Form.RELEVANT),
        *([idle_clocks] if clocks else []),
    ]


RESOURCE_STAGES = [
    Stage(merge_twins, needs=Form.WRITES | Form.RELEVANT, gives=Form.TWINLESS),
    Stage(idle.drop_zero_changes, needs=Form.WRITES | Form.DEFINED, gives=Form.NONZERO),
    Stage(drop_redundant_guards, needs=Form.NONZERO | Form.REACHABLE, gives=Form.PLAIN),
    Stage(idle.record_idle_accesses, needs=Form.PLAIN, gives=Form.IDLE),
    Stage(find_resources, needs=Form.TWINLESS | Form.PLAIN, gives=Form.RESOURCES),
    Stage(bound_by_load, needs=Form.RESOURCES | Form.REACHABLE, gives=Form.LOADED),
]

STOCK_STAGES = [Stage(take_at_start, needs=Form.IDLE | Form.LOADED, gives=Form.STOCKS)]

INVARIANT_STAGES = [Stage(effects.record_invariants, needs=Form.REACHABLE, gives=Form.INVARIANTS)]


def duration_stages(free: bool) -> list[Stage]:
    """With `free`, the durations that actions read are left to the schedule."""
    return [
        Stage(partial(choose_durations, free=free), needs=Form.WRITES, gives=Form.DURATIONS),
        *([Stage(prepare_free, needs=Form.DURATIONS, gives=Form.DURATIONS)] if free else []),
        Stage(insert_durations, needs=Form.DURATIONS, gives=Form.SUBSTITUTED),
    ]


def step_stages(splits: Splits, free: bool, checks: bool = False) -> list[Stage]:
    """The stages that turn a temporal model into steps. A linear program needs all orderings."""
    unordered = Stage(
        free_borrowers, needs=Form.SPLIT | Form.RESOURCES | Form.IDLE, gives=Form.UNORDERED
    )
    return [
        Stage(partial(split, splits=splits), needs=Form.SUBSTITUTED, gives=Form.SPLIT),
        *([] if free else [unordered]),
        Stage(timed.chain_events, needs=Form.WRITES, gives=Form.CHAINED),
        *(_check_stages() if checks else []),
        Stage(order_changes, needs=Form.SPLIT | Form.CHAINED, gives=Form.GUARDED),
        Stage(compress, needs=Form.SPLIT | Form.GUARDED, gives=Form.COMPRESSED),
        Stage(fold_constants, needs=Form.COMPRESSED, gives=Form.FOLDED),
    ]


def _check_stages() -> list[Stage]:
    from lpgtd.grounding.trajectories.checks import compress_checks

    return [Stage(compress_checks, needs=Form.MONITORED | Form.SPLIT, gives=Form.CHECKS)]


CLASSICAL_STAGES = [Stage(compress, needs=Form.MERGED, gives=Form.COMPRESSED)]


def ground(
    problem: Problem, epsilon: float = 0.001, split_all: bool = False, free_durations: bool = False
) -> Task:
    """The Task for a problem, in which interfering starts and ends are `epsilon` apart.

    `split_all` gives every durative action a separate start and end. `free_durations` lets the
    schedule decide the durations that effects read, where it can. Raises UnsolvableError if there
    is a proof that no plan exists, and InputError if the problem is too large.
    """
    problem, ticks = _prepared(problem, epsilon, split_all)
    with collector_paused():
        if problem.continuous:
            task = _continuous(problem, ticks, split_all, free_durations)
        elif problem.temporal:
            task = _temporal(problem, ticks, split_all, free_durations)
        else:
            task = _classical(problem, ticks)
        return _indexed(task)


def _prepared(problem: Problem, epsilon: float, split_all: bool) -> tuple[Problem, int]:
    """The problem in a unit of time that suits it, and the separation in ticks."""
    if pddl3 := problem.uses_pddl3:
        from lpgtd.grounding.trajectories.clocks import with_clocks
        from lpgtd.grounding.trajectories.margins import with_margins

        if problem.temporal and not split_all:
            problem = with_margins(problem, epsilon)
        problem = with_clocks(problem, epsilon)
    largest = timing.largest_time(problem)
    problem = timing.with_zero_durations(problem)
    if split_all and not (pddl3 or problem.continuous):
        problem = with_twins(problem)
    if largest > timing.FINE_TIMES:
        problem = timing.in_coarse_unit(problem)
    epsilon = max(epsilon, timing.least_epsilon(largest))
    return problem, max(to_ticks(epsilon / problem.time_unit), 1)


def _classical(problem: Problem, epsilon: int) -> Task:
    model = _simplified(problem, epsilon)
    try:
        return _pruned_task(run_stages(CLASSICAL_STAGES, model), _claims(problem, model))
    except DeadEnd as proof:
        raise UnsolvableError(str(proof)) from None


def _continuous(problem: Problem, epsilon: int, split_all: bool, free: bool) -> Task:
    """Flows into one fluent overlap only with `free`, or if nothing else is possible."""
    from lpgtd.grounding.continuous import rewriting, sequential

    problem = rewriting.without_sums(problem)
    if not problem.continuous:
        return _temporal(problem, epsilon, split_all, free)
    relaxed = _overlapping(problem)
    if not free and sequential.is_exact(problem):
        task = _narrower(sequential.sequential(problem), relaxed, epsilon, split_all, False)
        if task is not None:
            return task
    if problem.uses_pddl3:
        from lpgtd.grounding.trajectories.flowing import with_proxies, without_hidden

        if (proxied := with_proxies(problem, epsilon / TICKS_PER_UNIT)) is not problem:
            task = _narrower(_overlapping(proxied), relaxed, epsilon, split_all, True)
            if task is None:
                return _prove_or_give_up(relaxed, epsilon, None)
            return replace(task, names=without_hidden(task.names))
    return _temporal(relaxed, epsilon, split_all, True)


def _overlapping(problem: Problem) -> Problem:
    from lpgtd.grounding.continuous.overlapping import overlapping

    if problem.constraints:
        from lpgtd.grounding.trajectories.flowing import with_invariants

        problem = with_invariants(problem)
    return overlapping(problem)


def _narrower(
    problem: Problem, relaxed: Problem, epsilon: int, split_all: bool, free: bool
) -> Task | None:
    """The Task of a problem that lacks some plans of `relaxed`, with only the claims of that."""
    with suppress(UnsolvableError):
        task = _temporal(problem, epsilon, split_all, free)
        if task.actions:
            weak = _weakened(relaxed)
            bound = _claims(weak, _simplified(weak, epsilon)).lower_bound
            objective = replace(task.objective, lower_bound=bound)
            return replace(task, exhaustive=False, objective=objective)
    return None


def _temporal(problem: Problem, epsilon: int, split_all: bool, free: bool) -> Task:
    try:
        model = _simplified(problem, epsilon)
    except UnreachableGoalError as unconfirmed:
        return _prove_or_give_up(problem, epsilon, unconfirmed)
    model = run_stages(RESOURCE_STAGES, model)
    claims = _claims(problem, model)
    decided = free_origins(model) if free else np.zeros(len(model.origins.earliest), np.bool_)
    free = bool(decided.any())
    if not free and flow_fluents(model.symbols):
        return _without_plans(model, problem.metric.maximize)
    model = run_stages([] if split_all else STOCK_STAGES, model)
    model = run_stages([*INVARIANT_STAGES, *duration_stages(free)], model)
    durative = model.operators.kind[: model.operators.actions] == Kind.WHOLE
    for chosen in [durative] if split_all else [needs_split(model), durative]:
        chosen = chosen | decided[model.operators.origin[: len(chosen)]]
        splits = splits_for(model, chosen, split_all)
        steps = run_stages(step_stages(splits, free, bool(len(model.soft.owner))), model)
        exhaustive = claims.exhaustive and not chosen.any()
        with suppress(DeadEnd):  # the next round splits all actions
            return _pruned_task(steps, claims._replace(exhaustive=exhaustive), free)
    return _prove_or_give_up(problem, epsilon, None)


def _simplified(problem: Problem, epsilon: int) -> Model:
    with logged("find_variables"):
        variables = find_variables_either_way(Schemas(problem))
    with logged("explore"):
        formulas = Formulas(problem, Database(problem))
        explored = explore(problem, normalise(problem, formulas.database), formulas)
    with logged("instantiate") as report:
        model = Instantiator(problem, explored, formulas).model(epsilon)
        model = report(replace(model, state_variables=variables))
        courses = timed.courses(problem.timed, formulas.changed_by)
    pddl3: list[Stage] = []
    if problem.uses_pddl3:
        from lpgtd.grounding.trajectories.compiler import Compiler

        with logged("ground_constraints", model) as report:
            compiler = Compiler(problem, formulas, model, courses)
            model, pddl3 = report(compiler.model), compiler.stages()
    del formulas, explored  # they are large, and no later stage reads them
    return run_stages(simplifying_stages(courses, pddl3, problem.clocks), model)


def _claims(problem: Problem, model: Model) -> Claims:
    if problem.clocks is not None:
        return Claims(False, problem.metric.maximize, -np.inf)
    with logged("lower_bound"):
        exhaustive = is_exhaustive(model)
        tight = exhaustive and (not model.temporal or ends_are_news(model))
        claims = Claims(exhaustive, problem.metric.maximize, lower_bound(model), tight)
        return _claims_with_pddl3(problem, model, claims) if problem.uses_pddl3 else claims


def _claims_with_pddl3(problem: Problem, model: Model, claims: Claims) -> Claims:
    """With real time, monitors can lose plans and miss states, so they prove nothing."""
    if not model.soft.exact:
        return claims._replace(exhaustive=False, lower_bound=-np.inf)
    monitored = any(each.operator != "at end" for each in problem.all_constraints)
    if not (problem.temporal and (monitored or len(model.soft.owner))):
        return claims._replace(lower_bound=claims.lower_bound + model.soft.forfeited())
    if (weak := _weakened(problem)) is not problem:
        claims = claims._replace(lower_bound=lower_bound(_simplified(weak, model.epsilon)))
    return claims._replace(exhaustive=False)


def _weakened(problem: Problem) -> Problem:
    if not problem.constraints:
        return problem
    from lpgtd.grounding.trajectories.weakening import weakened

    return weakened(problem)


def _pruned_task(steps: Model, claims: Claims, free: bool = False) -> Task:
    """Raises DeadEnd if mutexes show that no sequence of these steps reaches the goal."""
    with logged("prune_by_mutexes", steps) as report:
        pruned = prune_by_mutexes(steps)
        report(pruned.model)
    with logged("assemble"):
        task = assemble(pruned, claims)
    return optimistic(task, flow_numbers(steps.symbols, pruned.fluents)) if free else task


def _indexed(task: Task) -> Task:
    with logged("build_index"):
        return replace(task, index=build_index(task))


def _prove_or_give_up(
    problem: Problem, epsilon: int, unconfirmed: UnreachableGoalError | None
) -> Task:
    """For a problem in which search can find no plan.

    Raises UnsolvableError if there is none under the weakest reading either, with a separation of
    one tick. Otherwise it returns a Task without actions.
    """
    try:
        model = _simplified(_weakened(problem), 1)
    except UnreachableGoalError as proof:
        # The first has the user's separation in its times, but may blame a goal that can hold.
        raise unconfirmed if unconfirmed and unconfirmed.goal == proof.goal else proof from None
    if reason := mutex_proof(model):
        raise UnsolvableError(reason)
    return _without_plans(replace(model, epsilon=epsilon), problem.metric.maximize)


def _without_plans(model: Model, maximize: bool) -> Task:
    """For a problem in which search can find no plan, although one may exist."""
    model = model.extensible()
    nothing = model.operators.only(np.zeros(len(model.operators), np.bool_))
    goal = Goal(str, tuple(model.symbols.markers(1, true=True).tolist()))
    model = replace(model, operators=nothing, definitions={}, goals=[goal], soft=NO_PREFERENCES)
    task = assemble(prune_by_mutexes(model), Claims(False, maximize, -np.inf))
    return replace(task, initial=task.initial[:0])  # the goal's atom, which nothing adds
