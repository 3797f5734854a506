cimport cython

from lpgtd.bits cimport *

cdef int EXACT, BUCKETS


@cython.final
cdef class Agenda:
    # Each bucket is a ring of facts through its own head, which is entry `facts + bucket`.
    cdef int facts
    cdef int[::1] after, before  # `before` is -1 for a fact that is not queued
    cdef int size
    cdef int current  # the head of the lowest bucket that may hold facts

    cpdef void clear(self) noexcept nogil
    cpdef void put(self, int fact, Tick cost) noexcept nogil
    cpdef int pop(self) noexcept nogil
    cdef void _unlink(self, int fact) noexcept nogil
