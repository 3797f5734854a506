cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.chains.decoder cimport ChainDecoder
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.windows cimport TimeWindows


@cython.final
cdef class Visits:
    cdef TaskView task
    cdef RouteNetwork net
    cdef ActionGraph graph
    cdef ChainDecoder decoder
    cdef TimeWindows windows
    cdef Tick epsilon

    # Per route, with a last one for the stops that have none.
    cdef int[::1] first  # its visits are `first[r]:first[r + 1]`; the last is the way home
    cdef Tick[::1] finish
    cdef int[::1] cursor

    # Per visit.
    cdef int[::1] operator, job  # or -1
    cdef int[::1] entry  # the itinerary's entry that it belongs to, or the size
    cdef int[::1] column, exit, style
    cdef unsigned char[::1] serial
    cdef Tick[::1] start, duration
    cdef Tick[::1] latest  # the last start that keeps all later visits within their windows
    cdef Tick[::1] tail  # the least time from its start to the end of the plan

    # Per visit, about the gap before it.
    cdef int[::1] origin  # where the vehicle comes from
    cdef int[::1] row  # of the state in the gap
    cdef Tick[::1] free  # when the vehicle can leave
    cdef Tick[::1] since  # when a stop can begin beside the last one; FOREVER if it is serial
    cdef Tick[::1] wait  # by how much the visit starts after the vehicle could be there

    cdef int[::1] visit_of  # per level, or -1
    cdef int[::1] following  # per job: its visit after the one in hand

    cdef void measure(self) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef int _route(self, int level) noexcept nogil
    @cython.locals(travels=bint)
    cdef bint _is_visit(self, int level) noexcept nogil
    cdef void _open_routes(self) noexcept nogil
    cdef void _add(self, int level, int entry) noexcept nogil
    cdef void _end_route(self, int route) noexcept nogil
    cdef void _look_back(self, int route, int visit) noexcept nogil
    cdef Tick _lag(self, int route, int visit) noexcept nogil
