cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.routes.chains.transitions cimport TransitionPlanner
from lpgtd.search.scheduling.routes.network cimport RouteNetwork


@cython.final
cdef class Crew:
    cdef TaskView task
    cdef RouteNetwork net
    cdef TransitionPlanner transitions
    cdef int[::1] aid  # per job: the last that was begun for it, or -1

    cdef bint gather(self, int stop, int partner) noexcept nogil
    cdef int _entry(self, int stop, int partner) noexcept nogil
    cdef bint dismiss(self, int stop) noexcept nogil
