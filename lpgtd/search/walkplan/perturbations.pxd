cimport cython

from lpgtd.bits cimport *
from lpgtd.search.walkplan.perturbation cimport Perturbation
from lpgtd.search.walkplan.target cimport Target

cdef double INSERT_CHANCE, PAYING_CHANCE, OVERTAKE_CHANCE, FURTHER_CHANCE, ANOTHER_GROUP_CHANCE
cdef double OBJECT_CHANCE, CONSUMERS_CHANCE, NEIGHBOURS_CHANCE, FORBID_CHANCE
cdef double EXCHANGE_CHANCE
cdef int PAYING_TRIES, TOURNAMENT, REACH, CHOSEN, NEIGHBOUR


@cython.final
cdef class Perturbations:
    cdef list listed
    cdef Perturbation first
    cdef Target target
    cdef bint has_profitable  # some operators may lower the objective

    cdef int apply(self) noexcept nogil
    cdef void count(self, long long work, bint improved) noexcept nogil


cdef class InsertProfitable(Perturbation):
    cdef int[::1] profitable  # the operators that may lower the objective
    cdef long long gains_seen, pays_until
    cdef unsigned char[::1] is_profitable

    cdef bint is_drawn(self) noexcept nogil
    cdef int apply(self) noexcept nogil
    cdef int _draw_operator(self) noexcept nogil
    cdef double _rate(self, int operator) noexcept nogil
    cdef int _draw_level(self) noexcept nogil
    cdef void _insert(self, int operator) noexcept nogil


cdef class Overtake(Perturbation):
    cdef Target target

    cdef bint is_drawn(self) noexcept nogil
    cdef int apply(self) noexcept nogil


cdef class RemoveRelated(Perturbation):
    cdef Target target
    cdef unsigned char[::1] marked  # per level: it is to go
    cdef Word[::1] used  # all zero between uses

    cdef bint is_drawn(self) noexcept nogil
    cdef int apply(self) noexcept nogil
    cdef void _mark_around(self, int seed) noexcept nogil
    cdef void _mark_object(self, int seed) noexcept nogil
    cdef bint _mentions(self, int level, int thing) noexcept nogil
    @cython.locals(depends=bint)
    cdef void _mark_consumers(self, int seed) noexcept nogil
    cdef void _mark_neighbours(self, int level) noexcept nogil
