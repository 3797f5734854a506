cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.forward.heuristics.lookahead cimport Lookahead
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.heuristics.relaxed cimport RelaxedPlan
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_DETOURS


@cython.final
cdef class GoalProtection:
    cdef TaskView task
    cdef Cursor cursor
    cdef GoalCount goals
    cdef States states
    cdef Tree tree
    cdef Meter meter
    cdef Exploration exploration
    cdef RelaxedPlan plan
    cdef Lookahead lookahead
    cdef int count
    cdef int[::1] broken  # the derived goals that the lookahead made false; then a stack
    cdef int[::1] causes  # basic facts that would derive them again
    cdef Word[::1] seen
    cdef Word[::1] banned  # facts that would take away what it achieved
    cdef Word[::1] avoided  # facts that no protection could make safe
    cdef int detours
    cdef bint active  # the Task has rules

    @cython.locals(derived=bint)
    cdef void retry(self, int origin) noexcept nogil
    cdef bint finds_detour(self, int goal) noexcept nogil
    cdef void _avoid(self, int action, bint avoided) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef bint loses_goal(self, int origin) noexcept nogil
    cdef bint _held(self, int node, int fact) noexcept nogil
    @cython.locals(kept=Word)
    cdef void _ban(self, int origin) noexcept nogil
    cdef int _trace(self) noexcept nogil
    @cython.locals(score=Tick, least=Tick)
    cdef int _body(self, int fact) noexcept nogil
    cdef void _take(self, int operator) noexcept nogil
