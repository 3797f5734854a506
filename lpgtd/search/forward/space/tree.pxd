cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Tree:
    cdef TaskView task
    cdef int capacity, slots
    cdef int size, saved
    cdef int kept  # the nodes from this one on lead to no saved state
    cdef Word salt  # fixes the order in which each node's successors are tried
    cdef bint full  # a node or a state did not fit

    # Per node. Node 0 is the root.
    cdef int[::1] parent, action, depth
    cdef Tick[::1] duration, longest  # as the Schedule takes them
    cdef double[::1] cost  # of the actions from the root
    cdef unsigned char[::1] unsettled  # an invariant waits for the next step, which is simultaneous
    cdef int[::1] slot  # where its state is, if that is saved

    # Per slot.
    cdef Word[:, ::1] facts
    cdef double[:, ::1] values

    cdef void clear(self) noexcept nogil
    cdef int add(self, int parent, int action, Tick duration, Tick longest) noexcept nogil
    cdef bint save(self, int node, States states, int row) noexcept nogil
    cdef void load(self, int node, States states, int row) noexcept nogil
