"""The race: Optuna proposes settings, and each runs instance by instance until it falls behind."""

import math
import random
import statistics
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial, TrialState

from lpgtd.settings import Settings
from lpgtd_ray.report.scores import wilcoxon
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Record
from lpgtd_ray.tune.bench import Bench
from lpgtd_ray.tune.objective import PENALTY, Objective
from lpgtd_ray.tune.space import holding, rounded

_DROP_BELOW = 0.2  # a two-sided p-value, so 0.1 that an entrant is no worse than the leader
_CAP_FACTOR = 3.0  # times the leader's slowest run on the problem
_LEAST_CAP_SECONDS = 0.1
_HOPELESS_AFTER = 10  # runs without a plan, on a problem that has never had one


@dataclass
class _Entrant:
    trial: optuna.Trial
    settings: Settings
    ahead: list[int]  # the instances still to run
    losses: dict[int, float] = field(default_factory=dict)  # by instance


class Race:
    """Instance i is `instances[i]`, a job with the default settings.

    A trial reports its loss on instance i as step i, which pairs it with the leader's.
    Losses are relative to the default's median on the problem, so that the mean of a trial that
    was stopped early still tells the sampler how good it was.
    """

    def __init__(
        self,
        study: optuna.Study,
        space: dict[str, BaseDistribution],
        objective: Objective,
        instances: Sequence[Job],
    ) -> None:
        self._study, self._space, self._objective = study, space, objective
        self._instances = instances
        self._reference: dict[ProblemFiles, float] = {}
        self._failures: Counter[ProblemFiles] = Counter()
        self._solvable: set[ProblemFiles] = set()
        self._leader: dict[int, float] = {}  # its losses
        self._ready: deque[_Entrant] = deque()

    def run(self, bench: Bench) -> None:
        for trial in self._study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
            self._study.tell(trial.number, state=TrialState.FAIL)  # cut off last time
        if not self._run_default(bench):
            return
        while bench.left > 0 and not all(self._hopeless(bench, p) for p in self._reference):
            if bench.pool.hungry:
                self._advance(bench, self._ready.popleft() if self._ready else self._enter())
            else:
                bench.wait()

    def _run_default(self, bench: Bench) -> bool:
        """The default is the first leader. False if the time ends before it has run everywhere."""
        if not self._study.trials:
            found: dict[Job, float] = {}
            value = self._objective.value
            bench.run_all(self._instances, lambda job, run: found.update({job: value(vars(run))}))
            if len(found) < len(self._instances):
                return False
            self._study.add_trial(self._default_trial([found[job] for job in self._instances]))
        self._set_reference(self._study.trials[0].user_attrs["values"])
        self._leader = self._study.best_trial.intermediate_values
        return True

    def _default_trial(self, values: list[float]) -> FrozenTrial:
        self._set_reference(values)
        references = (self._reference[job.problem] for job in self._instances)
        losses = list(map(self._objective.loss, values, references))
        params = {name: getattr(self._instances[0].settings, name) for name in self._space}
        return optuna.trial.create_trial(
            params=params,
            distributions={name: holding(self._space[name], params[name]) for name in params},
            value=statistics.fmean(losses),
            intermediate_values=dict(enumerate(losses)),
            user_attrs={"values": values},
        )

    def _set_reference(self, values: list[float]) -> None:
        by_problem: dict[ProblemFiles, list[float]] = {}
        for job, value in zip(self._instances, values, strict=True):
            by_problem.setdefault(job.problem, []).append(value)
        self._reference = {problem: statistics.median(v) for problem, v in by_problem.items()}
        self._solvable = {problem for problem, v in by_problem.items() if min(v) < math.inf}

    def _enter(self) -> _Entrant:
        trial = self._study.ask(self._space)
        order = list(range(len(self._instances)))
        random.Random(trial.number).shuffle(order)
        default = self._instances[0].settings or Settings()
        return _Entrant(trial, replace(default, **rounded(trial.params)), order)

    def _advance(self, bench: Bench, entrant: _Entrant) -> None:
        step = entrant.ahead.pop()
        job = self._instances[step]
        if self._hopeless(bench, job.problem):
            self._report(entrant, step, 0.0)
            return
        limits = replace(job.limits, seconds=self._cap(job.problem))
        job = replace(job, settings=entrant.settings, limits=limits)
        bench.start(job, partial(self._finished, entrant, step, job))

    def _hopeless(self, bench: Bench, problem: ProblemFiles) -> bool:
        given_up = problem not in self._solvable and self._failures[problem] >= _HOPELESS_AFTER
        return given_up or not bench.usable(problem)

    def _cap(self, problem: ProblemFiles) -> float:
        """The job with a shorter time limit: a run much slower than the leader's has lost."""
        objective = self._objective
        if objective.goal != "speed":
            return objective.seconds
        losses = self._leader.items()
        worst = max(loss for step, loss in losses if self._instances[step].problem == problem)
        slowest = objective.penalised(self._reference[problem]) * math.exp(worst)
        return min(max(_CAP_FACTOR * slowest, _LEAST_CAP_SECONDS), objective.seconds)

    def _finished(self, entrant: _Entrant, step: int, job: Job, record: Record) -> None:
        objective, reference = self._objective, self._reference[job.problem]
        value = objective.value(vars(record))
        if value < math.inf:
            self._solvable.add(job.problem)
        else:
            self._failures[job.problem] += 1
            if objective.goal == "speed":  # a capped run must not look faster than the default
                value = max(PENALTY * job.limits.seconds, reference)
        self._report(entrant, step, objective.loss(value, reference))

    def _report(self, entrant: _Entrant, step: int, loss: float) -> None:
        entrant.trial.report(loss, step)
        entrant.losses[step] = loss
        if entrant.ahead and not self._behind(entrant.losses):
            self._ready.append(entrant)
        else:
            self._study.tell(entrant.trial, statistics.fmean(entrant.losses.values()))
            self._leader = self._study.best_trial.intermediate_values

    def _behind(self, losses: dict[int, float]) -> bool:
        """Whether to drop a trial, by the rule of Optuna's WilcoxonPruner (slow on ties)."""
        # A trial with the best mean goes on, so that the leader has always run everywhere.
        if statistics.fmean(losses.values()) <= statistics.fmean(self._leader.values()):
            return False
        test = wilcoxon(*np.array([(loss, self._leader[step]) for step, loss in losses.items()]).T)
        return test.z > 0 and test.p < _DROP_BELOW


def winners(study: optuna.Study, count: int) -> list[FrozenTrial]:
    """The best trial, then each trial that gains most where those before it do badly."""
    trials = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    steps = range(len(trials[0].intermediate_values) if trials else 0)
    finishers = [trial for trial in trials if len(trial.intermediate_values) == len(steps)]
    team: list[FrozenTrial] = []

    def team_loss(trial: FrozenTrial) -> float:
        return sum(min(t.intermediate_values[step] for t in (*team, trial)) for step in steps)

    while finishers and len(team) < count:
        team.append(min(finishers, key=team_loss))
        finishers.remove(team[-1])
    return team
