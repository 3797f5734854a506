cimport cython

from lpgtd.bits cimport *
from lpgtd.search.view cimport TaskView


@cython.final
cdef class TimeWindows:
    cdef TaskView task

    cdef Tick first_start(self, int action, Tick ready, Tick duration) noexcept nogil
    cdef Tick last_start(self, int action, Tick limit, Tick duration) noexcept nogil
    cdef Tick _next(self, int windows, Tick time, Tick length) noexcept nogil
    cdef Tick _previous(self, int windows, Tick time, Tick length) noexcept nogil
    cdef int _closing_from(self, int windows, Tick time) noexcept nogil
