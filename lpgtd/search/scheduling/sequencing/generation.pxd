cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.profiles cimport Profiles
from lpgtd.search.scheduling.sequencing.improver cimport Improver


cdef class SerialGeneration(Improver):
    cdef Profiles forwards, backwards  # the second on negated times
    cdef int[::1] order
    cdef Tick[::1] start  # per activity
    cdef Tick lateness, makespan  # of the last forward pass
    cdef Tick late  # by how much the last result of `_earliest` misses its windows

    cdef void begin(self) noexcept nogil
    cdef bint step(self) noexcept nogil
    cdef bint _forward_pass(self) noexcept nogil
    cdef void _decide(self, int activity) noexcept nogil
    cdef Tick _earliest(self, int activity) noexcept nogil
    cdef Tick _with_room(self, int mode, Tick start) noexcept nogil
    cdef void _backward_pass(self) noexcept nogil
    cdef Tick _latest(self, int activity, Tick horizon) noexcept nogil
    cdef void _charge(self, Profiles profiles) noexcept nogil
