cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.timeline cimport Timeline
from lpgtd.search.core.view cimport TaskView

cdef long long MOST_WORK


@cython.final
cdef class Polish:
    cdef TaskView task
    cdef readonly ActionGraph graph
    cdef States trial  # two rows that take turns
    cdef Timeline timeline
    cdef int[::1] original, changed  # sequences of operators
    cdef Tick[::1] key

    cpdef void eliminate(self) noexcept nogil
    cdef int _without(self, int level) noexcept nogil
    cdef bint _loses_soft_goals(self, int row) noexcept nogil
    cpdef void sort(self) noexcept nogil
    @cython.locals(sound=bint)
    cdef bint _attempt(self, int size) noexcept nogil
