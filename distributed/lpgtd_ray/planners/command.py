"""How a planner is called, and the recipes for well-known ones."""

from __future__ import annotations

import math
import re
import sys
import sysconfig
from collections.abc import Mapping
from dataclasses import dataclass, replace

PLANNER = "lpgtd-ray"  # ours
PLACEHOLDERS = (
    *("domain", "problem", "plan", "seed", "seconds", "whole_seconds", "memory_mb", "solutions"),
    *("epsilon", "python", "scripts", "packages"),
)
_PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")
_ANY_NUMBER = 1000  # of solutions


@dataclass(frozen=True)
class Command:
    """It runs in a folder of its own, which has the files `{domain}` and `{problem}`."""

    arguments: tuple[str, ...]  # the program first. No shell sees them
    first: tuple[str, ...] = ()  # they follow under --first
    plans: str = "plan*"  # the files in which it leaves its plans
    tolerance: float = 0.001  # a plan must be valid at this one, or at 0.001
    statuses: tuple[tuple[int, str], ...] = ()  # by exit status, for a run without a plan

    def line(
        self, seed: int, seconds: float, memory_mb: float, solutions: int | None, epsilon: float
    ) -> list[str]:
        """The last three placeholders are those of the node that runs it."""
        values: Mapping[str, object] = {
            "domain": "domain.pddl",
            "problem": "problem.pddl",
            "plan": "plan",
            "seed": seed,
            "seconds": seconds,
            "whole_seconds": math.ceil(min(seconds, 1e9)),
            "memory_mb": math.ceil(min(memory_mb, 1e9)),
            "solutions": solutions or _ANY_NUMBER,
            "epsilon": epsilon,
            "python": sys.executable,
            "scripts": sysconfig.get_path("scripts"),
            "packages": sysconfig.get_path("platlib"),
        }
        words = (*self.arguments, *(self.first if solutions == 1 else ()))
        return [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in words]

    def unknown_placeholders(self) -> list[str]:
        names = (
            name for word in (*self.arguments, *self.first) for name in _PLACEHOLDER.findall(word)
        )
        return [name for name in names if name not in PLACEHOLDERS]

    def with_options(self, *options: str) -> Command:
        return replace(self, arguments=(*self.arguments, *options))

    def with_program(self, program: str) -> Command:
        return replace(self, arguments=(program, *self.arguments[1:]))


def _recipe(
    line: str, first: str = "", tolerance: float = 0.001, **statuses: tuple[int, ...]
) -> Command:
    pairs = sorted((code, status) for status, codes in statuses.items() for code in codes)
    return Command(tuple(line.split()), tuple(first.split()), "plan*", tolerance, tuple(pairs))


RECIPES = {
    "lpgtd-ray": _recipe(
        "{scripts}/lpgtd-ray plan {domain} {problem} --out {plan} --workers 1 --quiet --json "
        "--seed {seed} --time-limit {seconds} --memory-limit {memory_mb} --epsilon {epsilon}",
        "--first",
        unsolvable=(11,),
        gave_up=(12,),
        out_of_memory=(22,),
        out_of_time=(23,),
        bad_input=(31,),
        unsupported=(34,),
    ),
    "lpg-td": _recipe(
        "{packages}/up_lpg/lpg -o {domain} -f {problem} -out {plan} -seed {seed} "
        "-cputime {whole_seconds} -n {solutions}",
        tolerance=0.0001,  # it separates happenings by less than 0.001
        gave_up=(1,),
    ),
    "kairos": _recipe(
        "{scripts}/kairos {domain} {problem} --threads 1 --output {plan} --seed {seed} "
        "--timeout {seconds} --memory {memory_mb}",
        "--no-anytime",
        bad_input=(2,),
        unsolvable=(10,),
        out_of_time=(11,),
        out_of_memory=(12,),
        unsupported=(13,),
        gave_up=(14,),
    ),
    "enhsp": _recipe(
        "java -jar {packages}/up_enhsp/ENHSP/enhsp.jar -o {domain} -f {problem} -sp {plan} "
        "-s gbfs -h hmrp -ha true -npm",
        gave_up=(1,),
    ),
    "fast-downward": _recipe(
        "{python} {packages}/up_fast_downward/downward/fast-downward.py --plan-file {plan} "
        "--alias lama-first {domain} {problem}",
        unsolvable=(10, 11),
        gave_up=(12,),
        out_of_memory=(20, 22),
        out_of_time=(21, 23),
        bad_input=(31, 33),
        unsupported=(34,),
    ),
}
