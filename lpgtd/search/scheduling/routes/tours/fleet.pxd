cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.windows cimport TimeWindows


# What a vehicle does at one place. Node 2 * job is a job's first call, and the next its second.
# The even nodes after the jobs' are reloads, whose amounts are the room that they leave, or -1.
cdef struct Call:
    int column, exit  # -1 if there is no such call
    int action  # whose windows have gaps between `open` and `close`, or -1
    Tick duration, open, close  # the last two bound its start
    double cost, use
    double amount[3]


cdef struct Vehicle:
    int kind  # equal vehicles have the same
    int table, places, base
    int home  # the leg home is `home + origin`
    Tick deadline, opening_time
    double opening_cost  # of using it at all
    double range  # the fuel that it has, if it gets no more
    double capacity[3]


# The stretch of a tour before a call, or before its end.
cdef struct Gap:
    int origin
    int onward  # the leg to that call is `onward + origin`
    Tick free  # when the vehicle can leave
    Tick latest  # the last arrival that keeps the rest of the tour in its windows
    Tick tail, floor  # the tour ends at the later of `arrival + tail` and `floor`
    double cost  # of its leg
    double room[3]
    double least_room[3]  # in this gap and all later ones before a reload


@cython.final
cdef class FleetTours:
    cdef RouteNetwork net
    cdef TimeWindows windows
    cdef readonly object model
    cdef readonly int count, jobs, dimensions
    cdef readonly int width  # the number of nodes
    cdef int most_calls  # in one tour
    cdef Vehicle[::1] vehicles
    cdef Call[:, ::1] calls  # per kind and node
    cdef const double[::1] leg_cost, leg_use
    cdef const Tick[::1] leg_time
    cdef const int[::1] stop_start, stop, node_of
    cdef long long work

    # Per vehicle.
    cdef readonly int[::1] size
    cdef readonly int[:, ::1] nodes
    cdef Gap[:, ::1] gaps
    cdef double[::1] cost, use
    cdef Tick[::1] finish
    cdef int[::1] vehicle_of  # per job that is in

    # The tours as they were before the change under way.
    cdef int[::1] saved_size, touched
    cdef int[:, ::1] saved
    cdef int touched_count
    cdef int[::1] cursor

    cdef void touch(self, int vehicle) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void revert(self) noexcept nogil
    cdef void remove(self, int vehicle, int position) noexcept nogil
    cdef void insert(self, int vehicle, int position, int node) noexcept nogil
    @cython.locals(sound=bint)
    cdef bint refresh(self, int vehicle) noexcept nogil
    @cython.locals(sound=bint, use=double, cost=double, start=Tick)
    cdef bint _forward(self, int vehicle) noexcept nogil
    cdef void _backward(self, int vehicle) noexcept nogil
    cdef int needless_reload(self, int vehicle) noexcept nogil
    cdef Tick start(self, int kind, int node, Tick arrival) noexcept nogil
    @cython.locals(makespan=Tick)
    cpdef Tick makespan(self) noexcept nogil
    cpdef double total(self) noexcept nogil
    @cython.locals(sound=bint)
    cpdef bint read(self, Itinerary plan) noexcept nogil
    cdef int _carrier(self, Itinerary plan, int entry) noexcept nogil
    @cython.locals(time=Tick)
    cpdef void write(self, Itinerary plan) noexcept nogil
