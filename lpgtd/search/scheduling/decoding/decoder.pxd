cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.execution cimport Executor
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.decoding.trace cimport Trace
from lpgtd.search.scheduling.model.plant cimport Plant

cdef int DEPTH
cdef long long WORK_PER_ACTIVITY


@cython.final
cdef class Decoder:
    cdef readonly Plant plant
    cdef Trace trace
    cdef Timetable table
    cdef Executor executor
    cdef double late_price  # per tick by which a window is missed

    cdef ActivityList decoded  # its first `placed` leaders are in the trace
    cdef readonly int placed
    cdef int[::1] first_step, first_done  # per position
    cdef int[::1] done  # the activities in the trace, in order
    cdef int done_count
    cdef int[::1] step_of  # per activity, or -1

    cpdef void set_lenient(self, bint is_lenient) noexcept nogil
    cpdef bint decode(self, ActivityList solution, double limit) noexcept nogil
    cdef int _common_prefix(self, ActivityList solution) noexcept nogil
    cdef void rewind(self, int position) noexcept nogil
    cdef bint _place_next(self, ActivityList solution) noexcept nogil
    cdef bint is_ready(self, int leader) noexcept nogil
    cdef bint place(self, ActivityList solution, int leader) noexcept nogil
    cdef bint _perform(self, ActivityList solution, int activity) noexcept nogil
    cdef bint _choose(self, ActivityList solution, int activity) noexcept nogil
    cdef bint _waits(self, int follower) noexcept nogil
    cdef double _bound(self, int leader) noexcept nogil
    cdef bint finish(self, ActivityList solution) noexcept nogil
