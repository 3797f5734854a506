"""Fast Downward as a judge of sequential plans, where derived predicates stall the validators.

It has no validator. So its translation of the problem is cut down to the plan's steps, with a
counter that allows them only in their order: the plan is valid if search then reaches the goal.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

from harness.tools import program
from lpgtd.errors import PlannerError
from lpgtd_ray.planners.process import run

_SECONDS = 300.0
_MEMORY_MB = 8192.0
_KEEP_ALL = ["--keep-unimportant-variables", "--keep-no-ops"]
_NO_MUTEXES = ["--invariant-generation-max-candidates", "0"]
_OPERATOR = re.compile(r"begin_operator\n(.*?)\nend_operator\n", re.DOTALL)
_UNSOLVABLE = (11, 12)  # exit codes; blind search is complete


def accepts(folder: Path, domain: str, problem: str, plan: str) -> bool | None:
    """None if it gives no verdict. The domain and the problem are files in the folder."""
    if (script := _driver_script()) is None:
        return None
    driver = [sys.executable, str(script)]
    translated = folder / "output.sas"
    if not translated.exists():
        command = [*driver, "--translate", domain, problem, "--translate-options"]
        if run(command + _KEEP_ALL + _NO_MUTEXES, folder, _SECONDS, _MEMORY_MB).status:
            translated.unlink(missing_ok=True)
            return None
    steps = [" ".join(step.split()) for step in re.findall(r"\((.*?)\)", plan)]
    (folder / "steps.sas").write_text(only_in_order(translated.read_text(), steps))
    command = [*driver, "steps.sas", "--search", "astar(blind())"]
    status = run(command, folder, _SECONDS, _MEMORY_MB).status
    return status == 0 if status in (0, *_UNSOLVABLE) else None


def _driver_script() -> Path | None:
    """It lies in a folder above the binary. None if Fast Downward is not installed."""
    try:
        folders = Path(program("downward")).parents
    except PlannerError:
        return None
    return next(filter(Path.exists, (folder / "fast-downward.py" for folder in folders)), None)


def only_in_order(task: str, steps: list[str]) -> str:
    """The translated task with one more variable, which counts the steps."""
    head, _, rest = task.partition("end_goal\n")
    counter = head.count("begin_variable\n")
    by_name = defaultdict(list)  # a disjunctive condition gives several operators of one name
    for text in _OPERATOR.findall(rest):
        name, *lines = text.split("\n")
        by_name[name.strip()].append(lines)
    operators = [
        _counting(name, lines, f"0 {counter} {number} {number + 1}")
        for number, name in enumerate(steps)
        for lines in by_name[name]
    ]
    axioms = _OPERATOR.sub("", rest).partition("\n")[2]
    head = _with_counter(head, counter, len(steps))
    return f"{head}end_goal\n{len(operators)}\n{''.join(operators)}{axioms}"


def _counting(name: str, lines: list[str], effect: str) -> str:
    at = int(lines[0]) + 1  # the number of effects follows the conditions
    lines = [*lines[:at], str(int(lines[at]) + 1), effect, *lines[at + 1 :]]
    return "\n".join(["begin_operator", name, *lines, "end_operator\n"])


def _with_counter(head: str, counter: int, steps: int) -> str:
    """The variables, the initial state and the goal, in which it goes from 0 to `steps`."""
    values = "".join(f"Atom done({number})\n" for number in range(steps + 1))
    variable = f"begin_variable\nvar{counter}\n-1\n{steps + 1}\n{values}end_variable\n"
    before, end, after = head.rpartition("end_variable\n")
    head = (before + end + variable + after).replace("end_state\n", "0\nend_state\n")
    head = re.sub(r"(end_metric\n|begin_goal\n)(\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}", head)
    return f"{head}{counter} {steps}\n"
