cimport cython

from lpgtd.bits cimport *

cdef int TAIL


@cython.final
cdef class Profiles:
    # Per node: a stretch of time from `time` until the next node's. Node TAIL ends every row.
    cdef Tick[::1] time, free
    cdef int[::1] next, previous
    cdef int[::1] checks  # positive if a loan that runs across the node must fit into `free`
    cdef int[::1] owner  # who made the node, or -1
    cdef int size, base  # the first `base` nodes are the capacities, row after row

    # The base nodes without loans.
    cdef int[::1] first  # per row
    cdef Tick[::1] capacity
    cdef int[::1] binding

    cdef int[::1] finger  # per row: the node that was last looked up, where the next look-up starts
    cdef int blocker  # the owner of the node at which `fit` last had to wait
    cdef long long visits  # of nodes, as a measure of work

    # Per loan, in the order of `take`.
    cdef readonly int loans
    cdef int[::1] loan_row, loan_first, loan_end, size_before
    cdef Tick[::1] loan_amount

    cpdef void clear(self) noexcept nogil
    cpdef Tick fit(self, int row, Tick start, Tick length, Tick amount) noexcept nogil
    cpdef void take(self, int row, Tick start, Tick length, Tick amount, int owner) noexcept nogil
    cpdef void rewind(self, int loans) noexcept nogil
    cdef int _locate(self, int row, Tick time) noexcept nogil
    cdef int _split(self, int node, Tick time, int owner) noexcept nogil
