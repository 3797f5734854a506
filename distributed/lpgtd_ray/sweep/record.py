"""A run as one flat row. docs/guide/sweeps.md documents the columns."""

import hashlib
import json
import re
import socket
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from lpgtd.settings import DEFAULT_MEMORY_MB, Settings
from lpgtd_ray.planners.command import PLANNER, Command
from lpgtd_ray.sweep.problems import ProblemFiles

_DEFAULTS = asdict(Settings())
# Those of release 0.1, which stored keys always cover. Do not add to them.
_FIRST_SETTINGS = {
    *("search", "noise", "noise_growth", "tabu", "restart_steps", "restart_growth"),
    *("neighbours", "reachability", "fresh_share", "forward_share"),
}

Status = Literal[
    "solved",
    "unsolvable",
    "gave_up",
    "out_of_time",
    "out_of_memory",
    "bad_input",
    "unsupported",
    "crash",
    "invalid",
    "unjudged",
]


@dataclass(frozen=True)
class Limits:
    """When a run ends. The time counts parsing and grounding, as it does for `plan`."""

    seconds: float = 30.0
    memory_mb: float = DEFAULT_MEMORY_MB
    solutions: int | None = None
    epsilon: float = 0.001


@dataclass(frozen=True)
class Texts:
    """A problem as it travels to a worker, which may not see the driver's files."""

    domain: str
    problem: str
    domain_file: str
    problem_file: str


class Team(NamedTuple):
    workers: int = 1
    share: bool = True

    @staticmethod
    def parse(text: str) -> "Team":
        """From a text like 4, or 4-apart for workers that share nothing. Raises ValueError."""
        if not (found := re.fullmatch(r"\s*([1-9]\d{0,3})(-apart)?\s*", text)):
            raise ValueError(text)
        return Team(int(found[1]), not found[2])

    def __str__(self) -> str:
        return f"{self.workers}{'' if self.share else '-apart'}"


@dataclass(frozen=True)
class Job:
    """All that decides a run. With a `team` or a `command`, it is a whole process."""

    problem: ProblemFiles
    settings: Settings | None
    seed: int
    limits: Limits
    planner: str = PLANNER
    name: str | None = None  # only a label
    team: Team | None = None
    command: Command | None = None  # of another planner, which has no `settings`

    @property
    def is_process(self) -> bool:
        return self.settings is None or self.team is not None

    @property
    def cores(self) -> int:
        return self.team.workers if self.team else 1

    def columns(self) -> dict[str, Any]:
        settings, limits = self.settings, self.limits
        values = asdict(settings) if settings else {}
        values |= self.team._asdict() if self.team else {}
        values |= {"command": asdict(self.command)} if self.command else {}
        deciding = {
            "domain": self.problem.domain_name,
            "problem": self.problem.name,
            "problem_hash": self.problem.hash,
            "planner": self.planner,
            "settings": _canonical(_for_key(values)),
            "seed": self.seed,
            "time_limit": float(limits.seconds),
            "memory_limit_mb": float(limits.memory_mb),
            "solutions_limit": limits.solutions,
            "epsilon": float(limits.epsilon),
        }
        return deciding | {
            "key": hashlib.sha256(json.dumps(deciding).encode()).hexdigest()[:32],
            "settings": _canonical(values),
            "name": self.name,
            "clock": "process" if self.is_process else "parsing",
            "track": self.problem.track,
            "search": settings and settings.search,
            "noise": settings and settings.noise,
            "tabu": settings and settings.tabu,
        }

    @property
    def key(self) -> str:
        """Equal for two jobs exactly when one would repeat the other."""
        return str(self.columns()["key"])


def completed(settings: str) -> str:
    """A stored `settings` column, with the settings of later releases at their defaults."""
    values = json.loads(settings)
    return _canonical(_DEFAULTS | values) if "search" in values else settings


def _for_key(values: dict[str, Any]) -> dict[str, Any]:
    """Leaves out later settings that have their defaults, so that adding one changes no key."""
    return {n: v for n, v in values.items() if n in _FIRST_SETTINGS or v != _DEFAULTS.get(n)}


def _canonical(values: dict[str, Any]) -> str:
    """Settings as JSON in which equal values read alike: `0` and `0.0` are one noise."""
    whole = {name: int(v) for name, v in values.items() if isinstance(v, float) and v.is_integer()}
    return json.dumps(values | whole, sort_keys=True)


@dataclass
class Record:
    """What came of a job. What was not measured stays None."""

    status: Status = "crash"
    cause: str | None = None
    maximize: bool | None = None
    metric: float | None = None
    makespan: float | None = None
    parse_seconds: float | None = None
    ground_seconds: float | None = None
    search_seconds: float | None = None
    total_seconds: float | None = None
    first_plan_seconds: float | None = None
    trace_seconds: list[float] = field(default_factory=list)
    trace_metrics: list[float | None] = field(default_factory=list)
    steps: int | None = None
    restarts: int | None = None
    searches: str | None = None
    memory_mb: float | None = None
    plan: str | None = None
    version: str | None = None
    host: str = field(default_factory=socket.gethostname)

    def improve(
        self, seconds: float, metric: float | None, makespan: float | None, plan: str
    ) -> None:
        """Notes a validated plan that is better than all before it. Its metric may be undefined."""
        self.status, self.metric, self.makespan, self.plan = "solved", metric, makespan, plan
        self.trace_seconds.append(seconds)
        self.trace_metrics.append(metric)
        self.first_plan_seconds = self.trace_seconds[0]

    def fail(self, status: Status, cause: str) -> None:
        """Notes why the run ended badly. One that has a plan stays solved."""
        self.cause = cause
        if not self.trace_metrics:
            self.status = status


def row(job: Job, record: Record) -> dict[str, Any]:
    return job.columns() | vars(record) | {"finished": datetime.now(UTC)}
