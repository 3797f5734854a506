cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.margins cimport Margins


@cython.final
cdef class Needs:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Margins margins
    # Per level: the atoms that are true there and support a precondition there or later.
    cdef readonly Word[:, ::1] supports
    cdef int version  # the graph's version that `supports` and `margins` describe
    cdef Word[::1] wanted  # in the backward pass: needed atoms, supported or not
    cdef unsigned char[::1] useless  # per level
    cdef long long[::1] visited  # per derived fact: the `visit` that last explained it
    cdef long long visit

    cpdef void update(self) noexcept nogil
    cpdef int prune(self, int kept) noexcept nogil
    cdef void _sweep(self, bint pruning, int kept) noexcept nogil
    cdef bint _is_useless(self, int level) noexcept nogil
    cdef void _carry(self, int level) noexcept nogil
    cdef void _need_conditions(self, int level) noexcept nogil
    cdef void _need_all(self, int level) noexcept nogil
    cdef void _need(self, int level, int fact) noexcept nogil
    cdef int _closest_body(self, int level, int derived) noexcept nogil
