cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.achievers cimport Achievers
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.heuristics.exploration cimport Exploration
from lpgtd.search.forward.heuristics.gaps cimport Gaps
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.visited cimport Visited
from lpgtd.search.core.view cimport TaskView

cdef int DEEPEST, MOST_EXPLORATIONS, REMEMBERED, REFILL_STEPS


@cython.final
cdef class Subgoals:
    cdef TaskView task
    cdef Meter meter
    cdef Cursor cursor
    cdef Gaps gaps
    cdef Visited visited
    cdef Exploration exploration
    cdef Achievers achievers

    # The stack. Each subgoal is a need of the group chosen for the one below it.
    cdef int height
    cdef int[::1] fact
    cdef int[::1] group, operator  # -1 until they are chosen; a rule body has no operator
    cdef double[::1] wanted  # for a comparison: the surplus to go on to, if that takes no detour

    cdef bint explored  # the last exploration was of the cursor's state
    cdef bint refilling  # the lowest subgoal counts as false until an operator has run for it
    cdef double setback  # that the last operator chosen had then
    cdef int explorations
    cdef Word[::1] situations  # hashes of a state and the subgoal that was explored for there

    cdef void begin(self, int fact) noexcept nogil
    cdef void begin_refill(self, int fact) noexcept nogil
    @cython.locals(holds=bint)
    cdef bint step(self) noexcept nogil
    cdef bint _has_enough(self, int top) noexcept nogil
    cdef bint _goes_on(self, int top) noexcept nogil
    cdef void _apply(self, int top) noexcept nogil
    @cython.locals(operator=int)
    cdef bint _choose(self, int top) noexcept nogil
    cdef bint _explore(self, int fact) noexcept nogil
    cdef double _stock(self, int top, int need) noexcept nogil
    cdef bint is_used_up(self, int fact) noexcept nogil
    cdef void _push(self, int fact, double wanted) noexcept nogil
    cdef void _pop(self) noexcept nogil
    cdef void _demand(self, int place, int group) noexcept nogil
    cdef void _release(self, int place) noexcept nogil
