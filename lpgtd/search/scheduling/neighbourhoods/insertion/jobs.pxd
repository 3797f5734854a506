cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.model.plant cimport Plant
from lpgtd.search.scheduling.neighbourhoods.picture cimport Picture

cdef int ARCS_PER_STEP


# A time that is fixed to the start of a leader.
cdef struct Point:
    Tick offset
    int64_t leader  # or -1


cdef struct Arc:
    Tick lag
    int source, target
    int following  # the next arc from the same leader, or -1


# A leader's use of a resource that serves one at a time.
cdef struct Hold:
    Point begin, end
    int resource
    int tool  # the value of a state variable that the resource must have, or -1
    int following  # the next hold that ends at the same leader, or -1


@cython.final
cdef class JobShapes:
    cdef Plant plant
    cdef Picture picture
    cdef long long version  # of the picture that was read

    # Per leader
    cdef int[::1] first_arc, first_ending
    cdef int[::1] first_hold, last_hold  # the holds that begin at it are `first:last`
    cdef Tick[::1] reach  # from its start to the last end that is fixed to it

    cdef Arc[::1] arcs
    cdef Hold[::1] holds  # in the order of the steps
    cdef int arc_count, hold_count

    # While reading
    cdef Arc[::1] links  # between steps of one job
    cdef int link_count
    cdef Point[::1] anchor, back_anchor  # per step: what it starts after; for a START, by its END
    cdef int[::1] writer, entry  # per slot: the last step to write it, and how
    cdef int[::1] unreleased  # per resource: a hold, or -1

    cdef void update(self) noexcept nogil
    cdef void _clear(self) noexcept nogil
    cdef void _read_links(self, int step) noexcept nogil
    cdef void _link(self, int source, int target, Tick lag) noexcept nogil
    cdef void _read_holds(self, int step) noexcept nogil
    cdef void _open(self, int step, int k) noexcept nogil
    cdef void _add_arc(self, Point source, int target, Tick lag) noexcept nogil
    cdef Tick _span(self, int step) noexcept nogil
    cdef bint _leads(self, int step) noexcept nogil
