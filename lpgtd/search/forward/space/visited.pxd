cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.directory cimport Directory
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.metric cimport Metric
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Visited:
    cdef TaskView task
    cdef Cursor cursor
    cdef Schedule schedule
    cdef States states
    cdef Metric metric
    cdef Tree tree
    cdef Meter meter
    cdef Directory directory
    cdef Word[::1] colours  # per fact; empty if the Task has no symmetry
    cdef bint coloured  # they have been sought
    cdef bint symmetric  # they are in use
    cdef double[::1] labels  # `length` numbers per entry of the directory
    cdef int length
    cdef readonly bint exact  # a state is refused only if an earlier visit is as good in every way
    cdef bint all_fluents  # also those that are not observed tell states apart
    cdef bint full

    @cython.locals(bounded=bint)
    cdef void clear(self, bint reopen, bint exact) noexcept nogil
    cdef bint enter(self) noexcept nogil
    @cython.locals(value=double, key=Word)
    cdef Word key(self) noexcept nogil
    @cython.locals(total=Word, facts=Word)
    cdef Word _colour(self) noexcept nogil
    @cython.locals(bounded=bint)
    cdef void _label(self, Py_ssize_t first) noexcept nogil
    cdef bint _dominates(self, Py_ssize_t first, Py_ssize_t other) noexcept nogil
