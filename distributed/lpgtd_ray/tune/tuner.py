"""A whole tuning, with the folder from which it resumes."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from optuna.trial import TrialState

from lpgtd.errors import InputError
from lpgtd.files import write_atomically
from lpgtd.settings import Search, Settings
from lpgtd_ray.report.tables import Table
from lpgtd_ray.sweep.pool import Pool
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits, Record, row
from lpgtd_ray.sweep.store import Store, read_runs
from lpgtd_ray.tune.bench import Bench
from lpgtd_ray.tune.journal import Terms, open_study
from lpgtd_ray.tune.objective import RACE_SHARE, Goal, Objective, Sizes, split, spread
from lpgtd_ray.tune.race import Race, winners
from lpgtd_ray.tune.space import rounded, search_space, varied_space
from lpgtd_ray.tune.trials import TRIALS, importances, trials_text
from lpgtd_ray.tune.verdict import Contest, Verdict

_SAVE_SECONDS = 1.0


@dataclass(frozen=True)
class Request:
    problems: Sequence[ProblemFiles]
    budget: float  # seconds of wall time, over all starts
    goal: Goal = "speed"
    seconds: float | None = None  # of search in one run; None derives it from the budget
    search: Search | None = None  # None tunes this too
    portfolio: int = 1
    memory_mb: float = Limits.memory_mb
    epsilon: float = Limits.epsilon
    fixed: Mapping[str, Any] = field(default_factory=dict)  # other settings that are not tuned
    varied: Sequence[str] = ()  # `NAME` or `NAME=LOW:HIGH`; without any, all that are not fixed
    test: Sequence[ProblemFiles] = ()  # without any, some of `problems` are kept out

    def __post_init__(self) -> None:
        for name in varied_space(self.varied).keys() & self.held.keys():
            raise ValueError(f"{name} is both varied and fixed")
        Settings(**self.held)  # raises ValueError for an illegal value
        if self.fixed and not self.varied and not search_space(frozenset(self.held)):
            raise ValueError("every setting is fixed, so there is nothing to tune")

    @property
    def held(self) -> dict[str, Any]:
        """All the settings that are not tuned, by name."""
        return {**self.fixed, **({"search": self.search} if self.search else {})}

    @property
    def terms(self) -> Terms:
        hashes = sorted(problem.hash for problem in self.problems)
        return Terms(
            hashes,
            self.goal,
            self.seconds,
            self.search,
            self.memory_mb,
            self.epsilon,
            self.fixed,
            list(self.varied),
            sorted(problem.hash for problem in self.test),
        )


@dataclass(frozen=True)
class Tuning:
    """`settings` is what to use: the winners if they showed a real gain, else the default."""

    settings: list[Settings]
    winners: list[Settings]
    trials: int
    verdict: Verdict | None  # None if nothing beat the default in the race
    importances: Table | None = None


class Tuner:
    """Keeps Optuna's journal in the store's folder, and the test of the winner in the store."""

    def __init__(self, request: Request, store: Store) -> None:
        self._request, self._store = request, store
        self._tuned_on, self._kept_out = split(request.problems)
        if request.test:
            tested = {problem.hash for problem in request.test}
            self._tuned_on = [each for each in request.problems if each.hash not in tested]
            self._kept_out = list(request.test)
        if not (self._kept_out and self._tuned_on):
            raise InputError("tuning needs two problems or more, since some are kept out of it")
        self._study = open_study(store.folder, request.terms)
        self._default = Settings(**request.held)
        self._space = search_space(frozenset(request.held))
        for first in self._study.trials[:1]:
            self._default = replace(self._default, **first.params)
            self._space = first.distributions
        self._space = varied_space(request.varied) or self._space

    def run(self, pool: Pool, started: float, show: Callable[[float, str], None]) -> Tuning:
        """`started` is when this start's share of the budget began to run, by `time.monotonic`.

        `show` gets the seconds that are left, and what is going on.
        """
        self._pool, self._started, self._show = pool, started, show
        request, default = self._request, self._default
        sizes = self._sizes()
        objective = Objective(request.goal, sizes.seconds)
        limits = Limits(sizes.seconds, request.memory_mb, objective.solutions, request.epsilon)
        self._race(spread(self._tuned_on, sizes.instances), sizes.instances, objective, limits)
        write_atomically(self._store.folder / TRIALS, trials_text(self._study))
        team = winners(self._study, request.portfolio)
        tuned = [replace(default, **rounded(trial.params)) for trial in team]
        if tuned in ([], [default]):
            return Tuning([default], tuned, self._trials(), None, importances(self._study))
        contest = Contest(spread(self._kept_out, sizes.test_problems), default, tuned, limits)
        verdict = self._test(contest, objective, f"test of {[trial.number for trial in team]}")
        return Tuning(
            tuned if verdict.real_gain else [default],
            tuned,
            self._trials(),
            verdict,
            importances(self._study),
        )

    def _sizes(self) -> Sizes:
        """Those of the first start that got anywhere: trials under others would not compare."""
        if not self._study.trials:
            request = self._request
            core_seconds = request.budget * self._pool.slots
            sizes = Sizes.within(core_seconds, request.goal, request.seconds, request.portfolio)
            self._study.set_user_attr("sizes", asdict(sizes))
        return Sizes(**self._study.user_attrs["sizes"])

    def _trials(self) -> int:
        return len(self._study.get_trials(deepcopy=False, states=[TrialState.COMPLETE]))

    def _race(
        self, problems: list[ProblemFiles], instances: int, objective: Objective, limits: Limits
    ) -> None:
        request = self._request
        seeds = range(1, instances // len(problems) + 1)
        jobs = [Job(p, self._default, seed, limits) for seed in seeds for p in problems]
        after = (1 - RACE_SHARE) * request.budget

        def tick(left: float) -> None:
            self._show(left + after, f"racing, {self._trials()} settings tried")

        with self._phase("race", RACE_SHARE * request.budget, tick) as bench:
            bench.ground(problems, limits)
            if bench.left > 0:
                Race(self._study, self._space, objective, jobs).run(bench)

    def _test(self, contest: Contest, objective: Objective, name: str) -> Verdict:
        store = self._store

        def tick(left: float) -> None:
            store.flush()
            self._show(left, "testing the winner on the problems kept out")

        def keep(job: Job, record: Record) -> None:
            store.add(row(job, record))

        done = store.keys()
        with self._phase(name, (1 - RACE_SHARE) * self._request.budget, tick) as bench:
            bench.ground(contest.problems, contest.limits)
            # The default may be a member of the portfolio, and then a job stands on both sides.
            jobs = {job.key: job for job in contest.jobs()}
            bench.run_all((job for key, job in jobs.items() if key not in done), keep)
        runs = read_runs(store.folder, ["key", "first_plan_seconds", "metric", "maximize"])
        return contest.verdict(objective, {r["key"]: objective.value(r) for r in runs.to_pylist()})

    @contextmanager
    def _phase(self, name: str, seconds: float, tick: Callable[[float], None]) -> Iterator[Bench]:
        """A bench that has what earlier starts left of `seconds`, and notes what it uses."""
        began = self._started - self._study.user_attrs.get(f"seconds in {name}", 0.0)
        saved = time.monotonic()

        def save(now: bool = False) -> None:
            nonlocal saved
            if now or time.monotonic() > saved + _SAVE_SECONDS:
                saved = time.monotonic()
                self._study.set_user_attr(f"seconds in {name}", min(saved - began, seconds))
                tick(began + seconds - saved)

        yield Bench(self._pool, began + seconds, save)
        save(now=True)
        self._started = time.monotonic()
