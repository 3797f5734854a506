cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.tours.fleet cimport Call, FleetTours, Gap, Vehicle


@cython.final
cdef class Placement:
    cdef FleetTours fleet
    cdef Chance chance
    cdef double time_price
    cdef Tick horizon  # a makespan that costs nothing
    cdef double finish_price  # per tick by which any tour ends later
    cdef double delay_price  # per tick by which the next call is reached later
    cdef double blink  # the chance that a place is passed over
    cdef bint charges_calls  # whether any has a cost of time
    cdef int[::1] tried  # per kind: the last search that has tried an unused vehicle of it
    cdef int searches

    # The best place so far. The positions count the tour's calls before the insertion.
    cdef readonly int vehicle, first, second
    cdef int earlier, later  # the nodes that go there; the later one may be -1
    cdef readonly double price

    cdef void begin(self) noexcept nogil
    @cython.locals(reload=int)
    cpdef bint find(self, int job) noexcept nogil
    cpdef bint apply(self) noexcept nogil
    @cython.locals(arrival=Tick, price=double, use=double)
    cdef void _try_single(self, int vehicle, int node) noexcept nogil
    @cython.locals(count=int, k=int, price=double)
    cdef void _try_break(self, int vehicle, int node) noexcept nogil
    @cython.locals(detour=double)
    cdef void _try_pair(self, int vehicle, int node) noexcept nogil
    @cython.locals(unhurried=bint)
    cdef bint _may_follow(self, int vehicle, int gap, int node) noexcept nogil
    @cython.locals(fixed=double, used=double, has_left=bint, arrival=Tick, price=double, use=double)
    cdef void _try_second(self, int vehicle, int node, int first, int leg, Tick free) noexcept nogil
    cdef void _try_reload(self, int vehicle, int node, int reload) noexcept nogil
    cdef bint _has_room_after(self, int vehicle, int gap, int reload, int node) noexcept nogil
    @cython.locals(arrival=Tick, price=double, use=double)
    cdef void _try_both(self, int vehicle, int gap, int earlier, int later) noexcept nogil
    cdef inline bint has_room(self, int vehicle, int gap, int node, bint lasting) noexcept nogil
    cdef bint _offer(
        self, int vehicle, int second, double price, double use, Tick arrival
    ) noexcept nogil
    cdef bint blinks(self) noexcept nogil
    @cython.locals(price=double, finish=Tick)
    cdef double surcharge(self, int vehicle, int gap, double use, Tick arrival) noexcept nogil
    @cython.locals(price=double, k=int)
    cdef double _knock_on(self, int vehicle, int gap, Tick arrival) noexcept nogil
