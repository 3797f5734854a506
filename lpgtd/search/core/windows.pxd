cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class TimeWindows:
    cdef TaskView task
    cdef Tick end  # of the last span that `first_span` found

    cdef Tick first_start(self, int action, Tick ready, Tick duration) noexcept nogil
    cdef Tick first_span(self, int action, Tick ready, Tick least, Tick longest, Tick end) noexcept nogil
    cdef bint _stretches(self, int action) noexcept nogil
    cdef Tick _opening(self, int windows, Tick end) noexcept nogil
    cdef Tick last_start(self, int action, Tick limit, Tick duration) noexcept nogil
    cdef Tick _next(self, int windows, Tick time, Tick length) noexcept nogil
    cdef Tick _previous(self, int windows, Tick time, Tick length) noexcept nogil
    cdef int _closing_from(self, int windows, Tick time) noexcept nogil
