"""One judge for all planners: VAL or, where that gives no verdict, Fast Downward or Kairos."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import downward
from harness.tools import program
from lpgtd.pddl.text import read_text
from lpgtd_ray.planners.process import run
from lpgtd_ray.sweep.problems import ProblemFiles

_VAL_SECONDS = 5.0  # and a little more for each plan
_KAIROS_SECONDS = 60.0
_MEMORY_MB = 4096.0
_STEP = re.compile(r"\s*(?:([\d.]+)\s*:)?\s*(\([^()]*\))\s*(\[[^\]]*\])?\)?\s*")
_VAL_REJECTS = re.compile(r"Plan failed to execute|Goal not satisfied|Plan invalid")

_too_slow_for_val: set[str] = set()  # problem hashes


@dataclass(frozen=True)
class Verdict:
    judge: str
    metric: float | None = None  # None unless the plan is valid
    fault: str = ""  # empty if the plan is valid, or if the judge gave no verdict


class Judge:
    """Judges plans for one problem, using `folder` for its files."""

    def __init__(self, files: ProblemFiles, folder: Path) -> None:
        assert files.domain is not None
        domain, problem = (plain(read_text(f)) for f in (files.domain, files.problem))
        self.maximize = bool(re.search(r"\(\s*:metric\s+maximize", problem))
        self._timed = bool(re.search(r"\(\s*at\s+\d", problem))
        self._temporal = self._timed or ":durative-action" in domain
        numeric = ":functions" in domain
        self._suits_downward = ":derived" in domain and not (self._temporal or numeric)
        self._folder, self._hash = folder, files.hash
        if ":durative-action" in domain:
            domain, problem = _with_makespan(domain, problem)
        for name, text in (("judged-domain", domain), ("judged-problem", problem)):
            (folder / name).write_text(_rename_number_type(text, domain))

    def verdicts(self, plans: Sequence[str], tolerances: Sequence[float]) -> list[Verdict]:
        """A plan is valid if it is so at any of the tolerances."""
        names = [f"judged-{number}" for number in range(len(plans))]
        for name, plan in zip(names, plans, strict=True):
            (self._folder / name).write_text(self.tidy(plan))
        found: dict[str, Verdict] = {}
        for tolerance in tolerances:
            undecided = [n for n in names if n not in found or found[n].metric is None]
            # One call for many plans is faster, but with timed literals VAL crashes on the second.
            together = len(undecided) > 1 and not self._timed
            by_val = self._val(undecided, tolerance) if together else {}
            for name in undecided:
                verdict = by_val.get(name) or self._val([name], tolerance).get(name)
                found[name] = verdict or self._downward(name) or self._kairos(name, tolerance)
        return [found[name] for name in names]

    def tidy(self, plan: str) -> str:
        """Drops LPG-td's stray parenthesis. Numbers a sequence: its total-time is its length."""
        lines = [line for line in plain(plan).splitlines() if line.strip()]
        steps = [step for line in lines if (step := _STEP.fullmatch(line))]
        if len(steps) < len(lines):
            return plan
        if self._temporal:
            return "".join(f"{step[1] or 0}: {step[2]} {step[3] or ''}\n" for step in steps)
        steps.sort(key=lambda step: float(step[1] or 0))
        return "".join(f"{number}: {step[2]}\n" for number, step in enumerate(steps, 1))

    def _val(self, names: list[str], tolerance: float) -> dict[str, Verdict]:
        """Leaves out the plans that VAL cannot read, or does not get to."""
        if self._hash in _too_slow_for_val:
            return {}
        command = [program("Validate"), "-t", str(tolerance), "judged-domain", "judged-problem"]
        finished = run(command + names, self._folder, _VAL_SECONDS + len(names) / 5, _MEMORY_MB)
        if finished.killed:
            _too_slow_for_val.add(self._hash)
        verdicts = {}
        for section in finished.stdout.split("Checking plan: ")[1:]:
            name = section.partition("\n")[0]
            if valid := re.search(r"^Plan valid\s+Final value: (\S+)", section, re.MULTILINE):
                verdicts[name] = Verdict("VAL", float(valid[1]))
            elif rejected := _VAL_REJECTS.search(section):
                verdicts[name] = Verdict("VAL", fault=rejected[0])
        return verdicts

    def _downward(self, name: str) -> Verdict | None:
        if not self._suits_downward:
            return None
        plan = (self._folder / name).read_text()
        valid = downward.accepts(self._folder, "judged-domain", "judged-problem", plan)
        if valid is None:
            return None
        if valid:
            return Verdict("Fast Downward", len(plan.splitlines()))
        return Verdict("Fast Downward", fault="its steps do not lead to the goal")

    def _kairos(self, name: str, tolerance: float) -> Verdict:
        command = [program("kairos"), "validate", "judged-domain", "judged-problem", name]
        command += ["--epsilon", str(tolerance)]
        said = run(command, self._folder, _KAIROS_SECONDS, _MEMORY_MB).stderr
        if valid := re.search(r"^plan valid, makespan ([^\s,]+)(?:, metric (\S+))?", said, re.M):
            return Verdict("Kairos", float(valid[2] or valid[1]))
        fault = re.search(r"error: (.*)", said)
        return Verdict("Kairos", fault=fault[1] if fault else "")


def plain(text: str) -> str:
    """PDDL in lower case and without comments."""
    return re.sub(r";.*", "", text.lower())


def _with_makespan(domain: str, problem: str) -> tuple[str, str]:
    """VAL's value is the number of steps, unless it sees both this requirement and a metric."""
    if ":requirements" not in domain:
        domain = domain.replace(")", ") (:requirements :adl :fluents)", 1)
    if ":metric" not in problem:
        problem = problem.rstrip().removesuffix(")") + " (:metric minimize (total-time)))"
    return domain.replace(":requirements", ":requirements :durative-actions", 1), problem


def _rename_number_type(text: str, domain: str) -> str:
    """VAL reserves the word, which some domains declare as a type."""
    word = r"(?<![\w?-])number(?![\w-])"
    declared = re.search(rf"\(\s*:types[^)]*{word}", domain)
    return re.sub(word, "number-type", text) if declared else text
