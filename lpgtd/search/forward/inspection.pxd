cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.directory cimport Directory
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.space.frontier cimport Frontier
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.forward.space.triggers cimport Triggers
from lpgtd.search.forward.space.visited cimport Visited
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Inspector:
    cdef TaskView task
    cdef Cursor cursor
    cdef Tree tree
    cdef Triggers triggers
    cdef Exploration exploration
    cdef GoalCount goals
    cdef Visited visited
    cdef Frontier main
    cdef const int[::1] actions  # the plan

    # Per level of the plan, as `walk` found them.
    cdef States states
    cdef Directory keys  # its entries are the levels
    cdef int[::1] successors  # how many actions are applicable

    cdef void _remember(self, int level) noexcept nogil
    cdef bint _is_generated(self, int action) noexcept nogil
    cdef bint _is_dead_end(self, int guide) noexcept nogil
    cdef bint _breaks_goal_order(self) noexcept nogil
    cdef void _load(self, int slot) noexcept nogil
    @cython.locals(differs=bint)
    cdef bint _equals(self, int level) noexcept nogil
    @cython.locals(engine=Engine, slot=int, level=int)
    cpdef object after_pass(self, object ended)
