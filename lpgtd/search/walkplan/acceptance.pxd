cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.polish cimport Polish
from lpgtd.search.core.rounding cimport rounding
from lpgtd.search.walkplan.annealing cimport Annealing


@cython.final
cdef class Acceptance:
    cdef ActionGraph graph
    cdef Annealing annealing
    cdef Polish polish
    cdef public double bound  # only plans that cost less are reported

    cpdef void drop_needless(self) noexcept nogil
    cdef bint improves(self) noexcept nogil
    cdef bint rebase(self) noexcept nogil
