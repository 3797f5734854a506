cimport cython

from lpgtd.bits cimport *
from lpgtd.search.chance cimport Chance
from lpgtd.search.graph cimport ActionGraph
from lpgtd.search.view cimport TaskView
from lpgtd.search.walkplan.step cimport Walkplan

cdef int REACH, CHOSEN, NEIGHBOUR
cdef double OVERTAKING


@cython.final
cdef class Perturbation:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Walkplan walkplan
    cdef Chance chance
    cdef unsigned char[::1] marked  # per level: it is to go
    cdef int[::1] chain
    cdef int[::1] profitable  # the operators that may lower the objective
    cdef Word[::1] used  # all zero between uses

    cdef int apply(self) noexcept nogil
    cdef int _seed(self) noexcept nogil
    @cython.locals(late=bint)
    cdef int _on_critical_path(self) noexcept nogil
    cdef int _overtake(self, int level) noexcept nogil
    cdef void _mark_around(self, int seed) noexcept nogil
    cdef int _by_cost(self) noexcept nogil
    cdef void _mark_object(self, int seed) noexcept nogil
    cdef bint _mentions(self, int level, int thing) noexcept nogil
    @cython.locals(depends=bint)
    cdef void _mark_consumers(self, int seed) noexcept nogil
    cdef void _mark_neighbours(self, int level) noexcept nogil
    cdef void _insert_profitable(self) noexcept nogil
