cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.profiles cimport Profiles


@cython.final
cdef class Usage:
    cdef Profiles profiles  # a row per resource, and then two per channel: its readers and writers
    cdef int resources
    cdef Tick epsilon
    cdef bint mirrored

    # Task.resources; row i of `x` is `x[x_start[i]:x_start[i + 1]]`.
    cdef const Tick[::1] gap
    cdef const unsigned char[::1] is_reservoir
    cdef const int[::1] loan_start, loan
    cdef const Tick[::1] borrowed
    cdef const int[::1] claim_start, claim
    cdef const Tick[::1] claimed
    cdef const int[::1] separation_start, separation

    cdef Tick[::1] held  # per resource: what claims have taken so far
    cdef Word fingerprint  # of the recorded actions and their times, in any order

    # Per recorded action.
    cdef int size
    cdef int[::1] action, loans_before
    cdef Word[::1] fingerprint_before

    cdef bint concerns(self, int action) noexcept nogil
    cdef Tick first_start(self, int action, Tick start, Tick duration) noexcept nogil
    cdef int blocker(self) noexcept nogil
    cdef Tick _with_room(self, int action, Tick start, Tick duration) noexcept nogil
    cdef Tick _in_stock(self, int action, Tick start) noexcept nogil
    cdef void _claim(self, int k, Tick start, Tick duration, int level) noexcept nogil
    cdef Tick _apart(self, int action, Tick start, Tick duration) noexcept nogil
    cdef void record(self, int action, Tick start, Tick duration, int level) noexcept nogil
    cdef void undo(self) noexcept nogil
