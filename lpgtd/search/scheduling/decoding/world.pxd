cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class World:
    cdef TaskView task
    cdef Plant plant
    cdef States states  # row 0 holds the fluents
    cdef int[::1] true  # per atom and negated atom
    cdef int[::1] fired  # the operators of the step being applied
    cdef double[::1] amounts  # of its updates

    # What steps have changed: a fact that was flipped, or ~fluent with its old value.
    cdef int mark
    cdef int[::1] changed
    cdef double[::1] old_value

    cdef bint holds(self, int fact) noexcept nogil
    cdef bint _is_derived(self, int derived) noexcept nogil
    cdef int first_unmet(self, int action) noexcept nogil
    cdef bint is_within_reach(self, int action) noexcept nogil
    cdef int value_of(self, int variable) noexcept nogil
    cdef bint keeps_invariant(self, int action) noexcept nogil
    cdef bint apply(self, int action, Tick duration) noexcept nogil
    cdef bint _apply_conditional(self, int action, Tick duration) noexcept nogil
    cdef bint _fires(self, int effect) noexcept nogil
    cdef void _delete(self, int operator) noexcept nogil
    cdef void _add(self, int operator) noexcept nogil
    cdef void put(self, int fact, int value) noexcept nogil
    @cython.locals(time=double, defined=bint)
    cdef bint _update(self, int count, Tick duration) noexcept nogil
    cdef void rewind(self, int mark) noexcept nogil
