cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.decoding.decoder cimport Decoder
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.model.plant cimport Plant

cdef int LOOKAHEAD, SLICE


@cython.final
cdef class Dispatcher:
    cdef Plant plant
    cdef Decoder decoder
    cdef Chance chance
    cdef const Tick[::1] latest  # per activity: its latest start
    cdef double urgency, noise
    cdef bint whole_jobs

    cpdef bint dispatch(self, ActivityList solution, double urgency, double noise, bint whole_jobs) except -1
    cdef bint _extend(self, ActivityList solution, long long until) noexcept nogil
    cdef bint _place(self, ActivityList solution, int leader) noexcept nogil
    cdef bint _is_timed(self, int first) noexcept nogil
    cdef void _move_up(self, ActivityList solution, int position) noexcept nogil
    cdef int _most_urgent(self, ActivityList solution) noexcept nogil
    cdef double _priority(self, ActivityList solution, int leader) noexcept nogil
