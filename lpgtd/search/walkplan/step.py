"""Walkplan's step: repair one flaw by the best neighbour, or with some chance by a random one."""

from lpgtd.search.core.chance import Chance
from lpgtd.search.core.graph import ActionGraph
from lpgtd.search.walkplan.estimates import Estimates
from lpgtd.search.walkplan.flaw import Flaw
from lpgtd.search.walkplan.needs import Needs
from lpgtd.search.walkplan.neighbourhood import Neighbourhood
from lpgtd.search.walkplan.pursuit import Pursuit
from lpgtd.search.walkplan.relaxed import RelaxedTimePlan
from lpgtd.search.walkplan.weights import Weights
from lpgtd.settings import Settings

REVIEW_STEPS = 25
MOST_NOISE = 0.5
HASTY_SHARE = 0.125  # the share of the noise and of the neighbourhood that a hasty try has
STEPS_PER_TABLE = 4  # of Num_acts, in a hasty try at a better plan
COMPARISON_RECURRENCE = 0.25  # of an atom's penalty, since comparisons recur by nature
MOST_TABU_GROWTH = 4


class Walkplan:
    def __init__(self, graph: ActionGraph, settings: Settings, chance: Chance) -> None:
        self.graph = graph
        self.chance = chance
        self.needs = Needs(graph)
        self.weights = Weights(graph.task, chance)
        self.estimates = Estimates(graph, self.needs, self.weights)
        self.times = self.estimates.times
        self.reachability = self.estimates.reachability
        self.pursuit = Pursuit(graph, chance)
        self.flaw = Flaw(RelaxedTimePlan(self.estimates, chance))
        self.neighbourhood = Neighbourhood(self.flaw, settings)
        self.steps = self.began = 0
        self.few_tables = False
        self.flaw_sum = self.flaw_squares = 0.0
        self.noise = self.base_noise = settings.noise
        self.tabu = self.base_tabu = settings.tabu
        self.noise_growth = settings.noise_growth

    def begin(self, improving: bool, perturbed: bool, hasty: bool) -> None:
        """Starts a try with new weights, and with no memory of earlier ones."""
        self.weights.draw(improving, perturbed, hasty)
        self.began = self.steps
        self.few_tables = hasty and improving
        self.reachability.frozen = False
        share = HASTY_SHARE if hasty else 1.0
        self.noise = self.base_noise * share
        self.tabu = self.base_tabu
        self.neighbourhood.narrow(share)
        self.neighbourhood.step += 10_000  # longer than any tabu
        for fact in range(self.graph.task.facts):
            self.estimates.recurrence[fact] = 0

    def forbid(self, operator: int) -> None:
        """Makes it tabu to insert the operator."""
        self.neighbourhood.no_insertion[operator] = self.neighbourhood.step + 1 + self.tabu

    def step(self, bound: float) -> bool:
        """Repairs the selected flaw. False if no move is possible."""
        if self.flaw.preference >= 0 and self.pursuit.gives_up(self.flaw.preference):
            return self._give_up()
        self.steps += 1
        self.neighbourhood.step += 1
        self.times.set_bound(bound)
        self.reachability.frozen = self.few_tables  # the flaw's table serves all levels
        self.neighbourhood.build()
        if self.neighbourhood.size == 0 or self.graph.size == self.graph.capacity:
            return self._give_up()
        noisy = self.chance.uniform() < self.noise
        move = self.neighbourhood.at_random() if noisy else self.neighbourhood.best()
        self._move(self.neighbourhood.operator[move], self.neighbourhood.level[move])
        self._remember_flaw()
        self._review_noise()
        if (self.steps - self.began) % STEPS_PER_TABLE == 0:
            self.reachability.frozen = False
        return True

    def _give_up(self) -> bool:
        """Drops the flaw's preference, with what only that needed. False if the flaw is hard."""
        if self.flaw.preference < 0:
            return False
        self.pursuit.drop(self.flaw.preference)
        self.needs.prune(-1)
        return True

    def _move(self, operator: int, level: int) -> None:
        if operator < 0:
            self.forbid(self.graph.operator[level])
            self.graph.remove(level)
            self.needs.prune(-1)
            return
        if self.weights.patient:
            self.neighbourhood.no_removal[operator] = self.neighbourhood.step + 1 + self.tabu
        copies = self.neighbourhood.copies(operator, level)
        for _ in range(min(copies, self.graph.capacity - self.graph.size)):
            self.graph.insert(level, operator)
        self.needs.prune(level)

    def _remember_flaw(self) -> None:
        """A flaw that keeps coming back gets dearer as a subgoal, which breaks long cycles."""
        fact = self.flaw.fact
        if fact >= 0:
            is_atom = fact < self.graph.task.first_comparison
            share = 1.0 if is_atom else COMPARISON_RECURRENCE
            self.estimates.recurrence[fact] += self.weights.recurrence * share

    def _review_noise(self) -> None:
        """Noise and tabu length grow while the number of flaws hardly varies."""
        flaws = self.graph.flaws()
        self.flaw_sum += flaws
        self.flaw_squares += 1.0 * flaws * flaws
        if self.steps % REVIEW_STEPS != 0:
            return
        mean = self.flaw_sum / REVIEW_STEPS
        if self.flaw_squares / REVIEW_STEPS - mean * mean <= 1:
            self.noise = max(min(self.noise * self.noise_growth, MOST_NOISE), self.base_noise)
            self.tabu = min(self.tabu + self.tabu // 5, MOST_TABU_GROWTH * self.base_tabu)
        else:
            self.noise = self.base_noise
            self.tabu = self.base_tabu
        self.flaw_sum = self.flaw_squares = 0.0
