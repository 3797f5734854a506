cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.chains.transitions cimport TransitionPlanner
from lpgtd.search.scheduling.routes.chains.crews cimport Crew
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.chains.refills cimport Refills
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.view cimport TaskView

cdef int SPARE_REFILLS, MOST_REPEATS


@cython.final
cdef class ChainDecoder:
    cdef TaskView task
    cdef readonly RouteNetwork net
    cdef readonly ActionGraph graph
    cdef TransitionPlanner transitions
    cdef Refills refills
    cdef Crew crew
    cdef Itinerary decoded  # the entries that the graph begins with
    cdef int[::1] first_level  # per decoded entry, and for what follows them
    cdef public const int[::1] goal  # the facts that a complete plan must reach
    cdef int[::1] last_style  # per route

    cpdef bint decode(self, Itinerary plan, bint complete) noexcept nogil
    cdef int _extend(self, Itinerary plan) noexcept nogil
    cdef bint _perform(self, int stop, int partner) noexcept nogil
    cdef bint _close(self, Itinerary plan, bint complete) noexcept nogil
    cdef bint _has_goals(self) noexcept nogil
    cdef bint _go_home(self) noexcept nogil
    cdef bint _can_leave(self, int route) noexcept nogil
    cdef bint _reach(self, int fact) noexcept nogil
