cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.space.frontier cimport EVERY, Frontier
from lpgtd.search.forward.heuristics.novelty cimport ranked
from lpgtd.search.forward.engines.protection cimport GoalProtection

cdef int BOOST, REDO


cdef class Greedy(Engine):
    cdef Frontier preferred, novel, novel_preferred
    cdef GoalProtection protection
    cdef bint serial, uses_novelty, by_cost, by_depth
    cdef double past  # the weight of what a sequence has spent already
    cdef double unit  # what an average action adds to the objective
    cdef int most_lookaheads
    cdef double estimate  # of the last state expanded
    cdef double best
    cdef int first_rank, pursued  # of the goals, at the last state expanded
    cdef int lookaheads  # how many more lookaheads may follow without progress; 0 if none is due

    cdef void _root(self) noexcept nogil
    cdef void _step(self) noexcept nogil
    cdef bint _is_full(self) noexcept nogil
    cdef bint _advance(self) noexcept nogil
    @cython.locals(protected=bint, gained=bint, explored=bint)
    cdef void _pursue(self) noexcept nogil
    cdef void _look_ahead(self) noexcept nogil
    cdef bint _expand(self) noexcept nogil
    cdef void _queue(self, Frontier every, Frontier preferred, double key) noexcept nogil
    cdef void _reward(self, int goals) noexcept nogil
