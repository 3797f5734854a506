cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.space.frontier cimport EVERY
from lpgtd.search.forward.heuristics.novelty cimport STALE, ranked


cdef class Width(Engine):
    # Per saved state.
    cdef Word[:, ::1] awaited  # facts of the last relaxed plan that no state since has had
    cdef int[::1] open_goals
    cdef int[::1] progress  # facts of the last relaxed plan that are no longer awaited

    cdef bint detects_dead_ends  # look for a dead end in every state
    cdef bint by_progress  # break ties by progress instead of depth

    cdef void _root(self) noexcept nogil
    cdef void _step(self) noexcept nogil
    @cython.locals(renewed=bint)
    cdef bint _settle(self, int parent) noexcept nogil
    cdef int _gain(self, int slot) noexcept nogil
    @cython.locals(inherited=bint)
    cdef void _expand(self) noexcept nogil
    cdef double _key(self, int novelty, int goals, int progress) noexcept nogil
