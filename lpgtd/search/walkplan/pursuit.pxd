cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.penalties cimport Penalties

cdef double MOST_REPAIRS, YIELDING_CHANCE, EVERYTHING_CHANCE, HEAVIER_CHANCE


@cython.final
cdef class Pursuit:
    cdef ActionGraph graph
    cdef Penalties penalties
    cdef Chance chance

    cdef int[::1] open  # the preferences that the try may still take up, in no order
    cdef int open_count
    cdef int[::1] repairs  # per preference: how often it has been the flaw in this try
    cdef unsigned char[::1] taken  # per preference: this try took it up
    cdef double stake  # the weight of the heaviest one taken up
    cdef double most_repairs
    cdef bint yielding  # it gives up lighter preferences that get in the way, without a repair

    cdef void keep_satisfied(self) noexcept nogil
    cdef void _leave_open(self, int preference) noexcept nogil
    cdef void begin_fresh(self, bint improving) noexcept nogil
    cdef int take_up(self, int count) noexcept nogil
    cdef bint gives_up(self, int preference) noexcept nogil
    cdef void drop(self, int preference) noexcept nogil
    cdef int drop_unmet(self) noexcept nogil
    cdef bint drop_any(self) noexcept nogil
