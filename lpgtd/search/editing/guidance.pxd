cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.penalties cimport Penalties
from lpgtd.search.editing.replay cimport Replay

cdef double FADING


@cython.final
cdef class Guidance:
    cdef Replay replay
    cdef Penalties penalties
    cdef double credit, pressure
    cdef double[::1] surcharge  # per preference, in units of its weight
    cdef const int[::1] conjunctions  # the preferences whose goals have several facts
    cdef const int[::1] watched  # those that can add anything

    cpdef double total(self) noexcept nogil
    cpdef void press(self) noexcept nogil
    cdef double _part_met(self, int preference) noexcept nogil
