cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.forward.space.cursor cimport SPARE_ROW, Cursor
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.heuristics.gaps cimport Gaps
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.view cimport TaskView

cdef double HARM, NUMERIC_HARM, NOISE, FIRST


@cython.final
cdef class Achievers:
    cdef TaskView task
    cdef Meter meter
    cdef Chance chance
    cdef Cursor cursor
    cdef GoalCount goals
    cdef Gaps gaps
    cdef Exploration exploration
    cdef int[::1] demand  # per fact: how many of the waiting operators need it
    cdef unsigned char[::1] pending  # per fact: it is a subgoal
    cdef long long[::1] refused  # per operator: the last `attempt` in which it could not be taken
    cdef long long attempt
    cdef double noise  # the most that chance adds to a score

    @cython.locals(score=double, best=double)
    cdef int choose(self, int fact, double wanted) noexcept nogil
    cdef double repeats(self, int operator, int fact, double wanted) noexcept nogil
    cdef double gain(self, int operator, int fact) noexcept nogil
    cdef double setback(self, int operator, int fact) noexcept nogil
    @cython.locals(lost=int)
    cdef double _loss(self, int operator) noexcept nogil
    cdef bint _is_met_goal(self, int fact) noexcept nogil
    @cython.locals(numeric=bint)
    cdef bint _is_circular(self, int group, int fact) noexcept nogil
    @cython.locals(score=double, best=double)
    cdef int first_need(self, int group) noexcept nogil
    cdef int _conflicts(self, int fact, int group) noexcept nogil
    cdef bint _clash(self, int fact, int other) noexcept nogil
    cdef bint _share(self, int fact, int other) noexcept nogil
