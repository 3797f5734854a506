cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.tours.charges cimport Charges
from lpgtd.search.scheduling.routes.tours.meetings cimport Meetings
from lpgtd.search.core.windows cimport TimeWindows


# What a vehicle does at one place. Node 2 * job is a job's first call, and the next its second,
# or its partner's.
# The even nodes after the jobs' are reloads, whose amounts are the room that they leave, or -1.
cdef struct Call:
    int column, exit  # -1 if there is no such call; the column of a break is ANYWHERE
    int action  # whose windows have gaps between `open` and `close`, or -1
    int curve  # the action that has a cost of time, or -1
    Tick duration, open, close  # the last two bound its start
    Tick lead  # from its start to that of that action
    double cost, use
    double amount[3]


cdef struct Vehicle:
    int kind  # equal vehicles have the same
    int route, twin  # it is that twin of the route's own vehicle, which is twin 0
    int table, places, base
    int home  # the leg home is `home + origin`
    Tick deadline, opening_time
    double opening_cost  # of using it at all
    double range  # the fuel that it has, if it gets no more
    double capacity[3]


# The stretch of a tour from one call to the next that is no break, or to its end.
cdef struct Gap:
    int origin
    int onward  # the leg to that call is `onward + origin`
    int breaks  # that the vehicle takes before it leaves
    Tick free  # when the vehicle can leave
    Tick start  # of the next call, break or not; FOREVER at the end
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
    cdef const int[::1] meeting
    cdef Meetings meetings
    cdef Charges charges
    cdef long long work

    # Per vehicle.
    cdef readonly int[::1] size
    cdef readonly int[:, ::1] nodes
    cdef Gap[:, ::1] gaps
    cdef int[::1] placed  # how many of its calls are no breaks
    cdef double[::1] cost, use
    cdef readonly double[::1] closing  # a part of its cost
    cdef Tick[::1] finish
    cdef int[::1] vehicle_of  # per job that is in

    # The tours as they were before the change under way.
    cdef int[::1] saved_size, touched
    cdef int[:, ::1] saved
    cdef int touched_count

    cdef void touch(self, int vehicle) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void revert(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void remove(self, int vehicle, int position) noexcept nogil
    cdef void insert(self, int vehicle, int position, int node) noexcept nogil
    cdef bint can_call(self, int vehicle, int node) noexcept nogil
    cdef bint meets(self, int node) noexcept nogil
    cdef double opening(self, int vehicle) noexcept nogil
    cdef void loosen(self) noexcept nogil
    @cython.locals(sound=bint)
    cdef bint refresh(self, int vehicle) noexcept nogil
    @cython.locals(swept=bint)
    cdef bint _settle(self, unsigned char[::1] marked, bint forward) noexcept nogil
    @cython.locals(sound=bint)
    cdef bint _forward(self, int vehicle) noexcept nogil
    cdef inline Tick _drive(self, int vehicle, int gap) noexcept nogil
    @cython.locals(sound=bint, start=Tick)
    cdef inline bint _visit(self, int vehicle, int k) noexcept nogil
    @cython.locals(latest=Tick, tail=Tick, floor=Tick, lag=Tick)
    cdef void _backward(self, int vehicle) noexcept nogil
    cdef inline Tick _last_start(self, int kind, int node, Tick latest) noexcept nogil
    cdef void _join(self, int vehicle, int gap) noexcept nogil
    cdef int needless_reload(self, int vehicle) noexcept nogil
    cdef Tick start(self, int kind, int node, Tick arrival) noexcept nogil
    cdef Tick leave(self, int kind, int node, Tick arrival) noexcept nogil
    cdef Tick cross(self, int vehicle, int gap, Tick free, int leg) noexcept nogil
    cdef double charge(self, int kind, int node, Tick leave) noexcept nogil
    @cython.locals(makespan=Tick)
    cpdef Tick makespan(self) noexcept nogil
    cpdef double total(self) noexcept nogil
