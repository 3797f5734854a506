cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int STEP_WORK, TEST_WORK


@cython.final
cdef class Successors:
    cdef TaskView task
    cdef States states
    cdef const int[::1] reader_start, reader
    cdef Word[::1] stale  # the derived facts that are yet to be tested again
    cdef bint has_cycles
    cdef const Tick[::1] step_work  # per action
    cdef long long work

    cdef bint apply(self, int row, int action) noexcept nogil
    @cython.locals(changed=Word)
    cdef void _mark_changes(self, int row) noexcept nogil
    cdef void _mark_readers(self, int fact) noexcept nogil
    @cython.locals(before=Word)
    cdef void _derive(self, int row) noexcept nogil
