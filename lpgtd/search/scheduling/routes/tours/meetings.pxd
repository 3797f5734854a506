cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Meetings:
    cdef int count  # of the jobs that need a partner
    cdef int[::1] host  # per node: the vehicle that makes the call
    cdef Tick[::1] earliest, latest  # per node: its start, as its tour was last swept
    cdef unsigned char[::1] needs_forward, needs_backward  # per vehicle

    cdef void reset(self, int node, int vehicle) noexcept nogil
    cdef Tick delay(self, int node, Tick start) noexcept nogil
    cdef Tick hasten(self, int node, Tick start) noexcept nogil
