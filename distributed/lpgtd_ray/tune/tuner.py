"""A whole tuning, with the folder from which it resumes."""

import hashlib
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import optuna
from optuna.distributions import BaseDistribution
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from lpgtd.errors import InputError
from lpgtd.settings import Search, Settings
from lpgtd_ray.sweep.pool import Pool
from lpgtd_ray.sweep.problems import ProblemFiles
from lpgtd_ray.sweep.record import Job, Limits, Record, row
from lpgtd_ray.sweep.store import Store, read_runs
from lpgtd_ray.tune.bench import Bench
from lpgtd_ray.tune.objective import RACE_SHARE, Goal, Objective, Sizes, split, spread
from lpgtd_ray.tune.race import Race, winners
from lpgtd_ray.tune.space import rounded, search_space
from lpgtd_ray.tune.verdict import Contest, Verdict

FORMAT = 1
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

    @property
    def default(self) -> Settings:
        return Settings(search=self.search) if self.search else Settings()

    @property
    def space(self) -> dict[str, BaseDistribution]:
        return search_space(frozenset(["search"] if self.search else []))

    def fingerprint(self) -> str:
        """Of all that must stay the same for stored trials to be comparable with new ones."""
        hashes = sorted(problem.hash for problem in self.problems)
        fixed = replace(self, problems=(), budget=0, portfolio=0)
        text = repr((FORMAT, hashes, fixed, self.default, self.space))
        return hashlib.sha256(text.encode()).hexdigest()


@dataclass(frozen=True)
class Tuning:
    """`settings` is what to use: the winners if they showed a real gain, else the default."""

    settings: list[Settings]
    winners: list[Settings]
    trials: int
    verdict: Verdict | None  # None if nothing beat the default in the race


class Tuner:
    """Keeps Optuna's journal in the store's folder, and the test of the winner in the store."""

    def __init__(self, request: Request, store: Store) -> None:
        self._request, self._store = request, store
        self._tuned_on, self._kept_out = split(request.problems)
        if not self._kept_out:
            raise InputError("tuning needs two problems or more, since some are kept out of it")
        self._study = _open_study(store.folder)
        known = self._study.user_attrs.get("fingerprint")
        if known not in (None, request.fingerprint()) and self._study.trials:
            raise InputError(
                f"{store.folder} holds a tuning with other problems, options or defaults; "
                "remove it, or choose another --out"
            )
        self._study.set_user_attr("fingerprint", request.fingerprint())

    def run(self, pool: Pool, started: float, show: Callable[[float, str], None]) -> Tuning:
        """`started` is when this start's share of the budget began to run, by `time.monotonic`.

        `show` gets the seconds that are left, and what is going on.
        """
        self._pool, self._started, self._show = pool, started, show
        request, default = self._request, self._request.default
        sizes = self._sizes()
        objective = Objective(request.goal, sizes.seconds)
        limits = Limits(sizes.seconds, request.memory_mb, objective.solutions, request.epsilon)
        self._race(spread(self._tuned_on, sizes.instances), sizes.instances, objective, limits)
        team = winners(self._study, request.portfolio)
        tuned = [replace(default, **rounded(trial.params)) for trial in team]
        if tuned in ([], [default]):
            return Tuning([default], tuned, self._trials(), None)
        contest = Contest(spread(self._kept_out, sizes.test_problems), default, tuned, limits)
        verdict = self._test(contest, objective, f"test of {[trial.number for trial in team]}")
        return Tuning(tuned if verdict.real_gain else [default], tuned, self._trials(), verdict)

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
        jobs = [Job(p, request.default, seed, limits) for seed in seeds for p in problems]
        after = (1 - RACE_SHARE) * request.budget

        def tick(left: float) -> None:
            self._show(left + after, f"racing, {self._trials()} settings tried")

        with self._phase("race", RACE_SHARE * request.budget, tick) as bench:
            bench.ground(problems, limits)
            if bench.left > 0:
                Race(self._study, request.space, objective, jobs).run(bench)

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


class _NoLock:
    """The store's lock covers the journal. Optuna's own would outlive a killed process."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


def _open_study(folder: Path) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    journal = JournalFileBackend(str(folder / "trials.journal"), _NoLock())  # type: ignore[arg-type]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        study = optuna.create_study(
            study_name="lpgtd-ray",
            storage=JournalStorage(journal),
            load_if_exists=True,
        )
        # With the same seed again, a resumed race would repeat its first proposals.
        seed = len(study.trials)
        study.sampler = optuna.samplers.TPESampler(multivariate=True, constant_liar=True, seed=seed)
    return study
