cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class States:
    cdef TaskView task
    # One state per row. Atoms, derived facts and values are always current. The bits of comparisons
    # are current only after `compare`, or if the Task has rules; `holds` does not rely on them.
    cdef readonly Word[:, ::1] facts
    cdef readonly double[:, ::1] values
    cdef double[::1] stack  # for `evaluate`
    cdef int[::1] fired  # the operators of the step being applied

    cdef void reset(self, int row) noexcept nogil
    cdef void copy(self, int source, int row) noexcept nogil
    cdef Word fingerprint(self, int row) noexcept nogil

    cpdef bint holds(self, int row, int fact) noexcept nogil
    cpdef bint applicable(self, int row, int operator) noexcept nogil
    cdef bint is_goal(self, int row) noexcept nogil
    cdef void note_partial_plan(self, int row, bint events_can_follow) noexcept nogil
    cdef int broken_invariant(self, int row, int action) noexcept nogil

    cdef double evaluate(self, int row, int expression, double time) noexcept nogil
    cdef double _look_up(self, double place) noexcept nogil
    cdef double measure(self, int row, int fact) noexcept nogil
    cdef double surplus(self, int fact, double measure) noexcept nogil
    cdef Tick duration(self, int row, int action) noexcept nogil
    cpdef double exact_duration(self, int row, int action) noexcept nogil
    cdef Tick longest(self, int row, int action, Tick least) noexcept nogil
    cdef Tick _ticks(self, double time) noexcept nogil

    cdef bint apply(self, int source, int row, int operator, Tick duration) noexcept nogil
    cdef int _fire(self, int source, int operator) noexcept nogil
    cdef void _change_atoms(self, int row, int count) noexcept nogil
    @cython.locals(time=double)
    cdef bint update(self, int source, int row, int operator, Tick duration) noexcept nogil

    cdef void compare(self, int row) noexcept nogil
    cdef void derive(self, int row) noexcept nogil
    @cython.locals(assumed=bint, undecided=bint)
    cdef void _derive_cycle(self, int row, int cycle) noexcept nogil
    cdef bint _rederive(self, int row, int derived) noexcept nogil
    cdef void put(self, int row, int fact, bint value) noexcept nogil
