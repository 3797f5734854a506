cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.chains.transitions cimport TransitionPlanner
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_GAPS
cdef double NOISE, FORESIGHT, LEARNING


@cython.final
cdef class Refills:
    cdef TaskView task
    cdef RouteNetwork net
    cdef ActionGraph graph
    cdef TransitionPlanner transitions
    cdef Chance chance
    cdef States scratch

    # The shortage: `sign * fluent` is too low on this route.
    cdef int route, fluent
    cdef double sign
    cdef bint waits  # whether moves raise it too, as they do a clock: then more is not better
    cdef double wanted  # the gain that would last to the end of the route

    # The best refill so far.
    cdef int stop, position
    cdef double rating, price

    @cython.locals(is_fuel=bint)
    cdef int insert(self, Itinerary plan, const int[::1] levels, int failed) noexcept nogil
    cdef double _use(self, int leg) noexcept nogil
    cdef double _use_ahead(self, Itinerary plan, int failed) noexcept nogil
    cdef int _previous(self, Itinerary plan, int entry) noexcept nogil
    cdef void _try_gap(self, int position, int row, int origin, int column, int pace) noexcept nogil
    cdef double _rating(self, double price, double gain) noexcept nogil
    @cython.locals(compares=bint)
    cdef double _refilled(self, int operator, double level) noexcept nogil
