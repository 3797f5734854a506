from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.heuristics.exploration cimport TIMES, Exploration
from lpgtd.search.forward.space.frontier cimport Frontier
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.forward.heuristics.lookahead cimport Lookahead
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.metric cimport Metric
from lpgtd.search.forward.heuristics.novelty cimport Novelty
from lpgtd.search.forward.heuristics.relaxed cimport RelaxedPlan
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.forward.space.triggers cimport Triggers
from lpgtd.search.forward.space.visited cimport Visited
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


cdef class Engine:
    cdef TaskView task
    cdef States states
    cdef Metric metric
    cdef Tree tree
    cdef Meter meter
    cdef Chance chance
    cdef Cursor cursor
    cdef GoalCount goals
    cdef Visited visited
    cdef Triggers triggers
    cdef Exploration exploration
    cdef RelaxedPlan relaxed
    cdef Lookahead lookahead
    cdef Novelty novelty
    cdef Frontier main  # holds a way to every state that is not visited yet

    cdef readonly long long steps  # states expanded, over all passes
    cdef readonly bint solved  # the cursor stands on a plan
    cdef readonly bint ran_out  # nothing is left to expand
    cdef long long patience  # the work that the pass may do without progress
    cdef long long deadline  # the meter's reading at which that is used up
    cdef long long end  # and the reading at which it stops in any case
    cdef readonly int fewest_goals  # open in any state so far
    cdef bint lossy  # a state was dropped on a guess

    cpdef bint run(self, long long until)
    cdef bint _is_over(self) noexcept nogil
    cdef void _note_progress(self) noexcept nogil
    cdef void _root(self) noexcept nogil
    cdef void _step(self) noexcept nogil
    cdef bint _is_full(self) noexcept nogil
    cdef bint _enter(self) noexcept nogil
    cdef bint _estimate(self) noexcept nogil
    cdef Tick _makespan(self) noexcept nogil
