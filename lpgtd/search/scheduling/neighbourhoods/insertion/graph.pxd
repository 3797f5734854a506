cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.model.plant cimport Plant
from lpgtd.search.scheduling.neighbourhoods.insertion.jobs cimport JobShapes
from lpgtd.search.scheduling.neighbourhoods.picture cimport Picture

cdef int MOST_PASSES, TRAIL_PER_LEADER


@cython.final
cdef class AlternativeGraph:
    cdef Plant plant
    cdef Picture picture
    cdef JobShapes shapes
    cdef Timetable table
    cdef Tick limit  # no path may be longer

    # Per leader. A tail runs from its start, and is that of the graph without the removed jobs.
    cdef Tick[::1] head, tail
    cdef int[::1] first, last  # per resource: a hold, or -1
    cdef int[::1] next  # per hold: the next on its resource, or -1

    cdef int mark
    cdef int[::1] raised  # the trail of heads, which is also the queue of leaders to look at
    cdef Tick[::1] old_head

    cdef bint load(self, const int[::1] order, const int[::1] is_removed) noexcept nogil
    @cython.locals(changed=bint)
    cdef bint _find_heads(self, const int[::1] order) noexcept nogil
    @cython.locals(changed=bint)
    cdef bint _find_tails(self, const int[::1] order) noexcept nogil
    cdef Tick lag(self, int hold, int following) noexcept nogil
    cdef Tick _opening(self, int leader, Tick time) noexcept nogil
    @cython.locals(fits=bint)
    cdef bint insert(self, int hold, int previous) noexcept nogil
    cdef void remove(self, int hold, int previous, int mark) noexcept nogil
    cdef bint _add_arc(self, int hold, int following) noexcept nogil
    cdef bint _spread(self, int leader, int guard) noexcept nogil
    cdef bint _raise(self, int leader, Tick time, int guard) noexcept nogil
