cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.weights cimport Weights

cdef double ANY_LEVEL
cdef int COST_SAMPLES


@cython.final
cdef class Target:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Schedule schedule
    cdef Weights weights
    cdef Chance chance
    cdef int drawn  # the level, or -1
    cdef int[::1] chain  # the levels of a critical path

    cdef void clear(self) noexcept nogil
    cdef int level(self) noexcept nogil
    cdef int _draw(self) noexcept nogil
    @cython.locals(late=bint)
    cdef int _on_critical_path(self) noexcept nogil
    cdef int _by_cost(self) noexcept nogil
