"""Runs the searches on a random task, and holds what they say against all the plans known."""

import math

from lpgtd.bounds.assignment import route_bound
from lpgtd.errors import UnsolvableError
from lpgtd.grounding import ground
from lpgtd.pddl.model import Arithmetic
from lpgtd.plans.format import format_plan, parse_plan
from lpgtd.plans.validator import validate
from lpgtd.search.control.searcher import Searcher
from lpgtd.settings import Settings
from lpgtd.solving.groundings import WIDTHS
from support.oracle.findings import false_faults, false_findings
from support.oracle.known_tasks import cost

SEARCHES = ("walkplan", "forward", "auto")
FEW_TURNS = 3  # of about 2 ms, for a search that is only watched
MORE_TURNS = (3, 20, 150, 500)  # for each Task in turn, until a plan is as good as the witness
MEMORY_MB = 16
SEPARATIONS = 0.02  # by this much time a plan may be worse, and still count as just as good


class Claims:
    """`seed` picks one more search and Task than the planner itself would need."""

    def __init__(self, task, seed):
        self.problem, self.witness, self.seed = task.problem, task.witness, seed
        self.slack = SEPARATIONS * max(1.0, float(task.scale.size / task.scale.pace))
        self.plans = {} if task.witness is None else {"exhaustive search": task.witness}
        self.unsolvable, self.lower_bounds = [], {}  # by who says so
        self.invalid, self.best = [], None
        self.tasks, self.searchers = {}, {}

    def faults(self):
        """Yields (kind, text)."""
        self._search(WIDTHS[self.seed // 3 % len(WIDTHS)], SEARCHES[self.seed % 3], FEW_TURNS)
        self._search(WIDTHS[0], "auto", FEW_TURNS)
        for turns in MORE_TURNS:
            for width in WIDTHS:
                if not self._is_matched():
                    self._search(width, "auto", turns, until_matched=True)
        yield from (("invalid", text) for text in self.invalid)
        yield from (("false claim", text) for text in self._false_claims())
        if not self._is_matched():
            text = f"the best cost is {self.best}, but exhaustive search finds"
            kind = "no plan" if self.best is None else "worse plan"
            yield kind, f"{text} {cost(self.problem, self.witness)}\n{format_plan(self.witness)}"

    def false_reports(self):
        """After `faults`: what `check` says against any known plan, and `audit` against one."""
        plans = list(self.plans.values())
        yield from false_findings(self.problem, plans)
        yield from false_faults(self.problem, plans[-1:] if self.seed % 4 == 0 else plans[:1])

    def _is_matched(self):
        if self.witness is None or self.best is None:
            return self.witness is None
        target = cost(self.problem, self.witness)
        return target is None or self.best <= target + self._margin(self.witness)

    def _margin(self, plan):
        """What separations may add to the cost of this plan."""
        verdict, product = validate(self.problem, plan), self.problem.metric.expression
        if not (isinstance(product, Arithmetic) and product.operator == "*" and verdict.makespan):
            return self.slack
        return self.slack * verdict.makespan + SEPARATIONS * abs(verdict.metric) / verdict.makespan

    def _false_claims(self):
        for finder, plan in self.plans.items():
            verdict = validate(self.problem, plan)
            assert verdict.valid, verdict.failure
            refutation = f"but {finder} finds\n{format_plan(plan)}"
            yield from (f"{who} says unsolvable, {refutation}" for who in self.unsolvable)
            actual = cost(self.problem, plan)
            for who, bound in self.lower_bounds.items() if actual is not None else ():
                if actual < bound and actual < bound - self._margin(plan):
                    yield f"{who} says no cost is below {bound}, {refutation}at {actual}"

    def _task(self, width):
        if width not in self.tasks:
            try:
                task = self.tasks[width] = ground(self.problem, 0.001, *width)
                self.lower_bounds[f"grounding with {width}"] = task.objective.lower_bound
                self.lower_bounds["the assignment"] = route_bound(self.problem)
            except UnsolvableError as error:
                self.tasks[width] = None
                self.unsolvable.append(f"grounding with {width} ({error})")
        return self.tasks[width]

    def _search(self, width, search, turns, until_matched=False):
        if (task := self._task(width)) is None:
            return
        who = f"{search} with {width}"
        if who not in self.searchers:
            self.searchers[who] = Searcher(task, Settings(search), memory_limit_mb=MEMORY_MB)
        searcher = self.searchers[who]
        for _ in range(turns):
            bound = searcher.bound
            if solution := searcher.run(0):
                self._judge(who, parse_plan(format_plan(solution.plan(task))), solution.cost, bound)
                searcher.set_bound(solution.cost)
            if searcher.stopped or (solution and until_matched and self._is_matched()):
                break
        if searcher.optimal:
            self.lower_bounds[f"{who} (optimal)"] = searcher.bound
        if searcher.exhausted and task.exhaustive and who not in self.plans:
            self.unsolvable.append(who)

    def _judge(self, who, plan, claimed, bound):
        verdict, actual = validate(self.problem, plan), cost(self.problem, plan)
        if not verdict.valid:
            self.invalid.append(f"{who}: {verdict.failure}\n{format_plan(plan)}")
            return
        if actual is not None and not math.isclose(actual, claimed, rel_tol=1e-6, abs_tol=1e-3):
            self.invalid.append(f"{who}: the cost is {actual}, not {claimed}\n{format_plan(plan)}")
        if math.isfinite(bound) and not claimed < bound:
            self.invalid.append(f"{who}: the cost {claimed} is no better than {bound}")
        self.plans[who] = plan
        self.best = min(math.inf if self.best is None else self.best, actual or 0.0)
