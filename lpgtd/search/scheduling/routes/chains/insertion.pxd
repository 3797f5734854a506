cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.scheduling.routes.chains.transitions cimport TransitionPlanner
from lpgtd.search.scheduling.routes.chains.labels cimport Label, Labels
from lpgtd.search.scheduling.routes.chains.visits cimport Visits
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.windows cimport TimeWindows

cdef int NEEDED_TRANSFERS, SPARE_TRANSFERS


@cython.final
cdef class Insertion:
    cdef TaskView task
    cdef RouteNetwork net
    cdef ActionGraph graph
    cdef TransitionPlanner transitions
    cdef Visits visits
    cdef TimeWindows windows
    cdef Chance chance
    cdef Labels labels

    # The rules of the rating, which the search varies.
    cdef Tick horizon  # a makespan that costs nothing
    cdef double busy_price  # per tick that a route is lengthened by
    cdef double blink  # the chance that a place is passed over
    cdef double noise  # the most that is added to a rating by chance
    cdef int spare_hops  # how many stops a chain may have beyond the fewest
    cdef int barred_route  # that the chain may not begin on, or -1

    cdef int most_hops
    cdef Word salt
    cdef Label made  # the label being rated
    cdef int there, onward  # the legs to its stop, and from that
    cdef double setup_cost, setup_time  # of the last stop that `fits`

    cdef int find(self, int job) noexcept nogil
    cdef int first_route(self, int label) noexcept nogil
    cdef void _expand(self, int label, int depth) noexcept nogil
    cdef double _draw(self, int stop) noexcept nogil
    @cython.locals(count=int)
    cdef double _share(self, int node, int hops, int most) noexcept nogil
    cdef bint _has_left(self, int label, int route) noexcept nogil
    cdef void _try_route(self, int label, int stop) noexcept nogil
    cdef void _try_onward(self, int label, int stop) noexcept nogil
    cdef bint _blocks(self, int label, int visit) noexcept nogil
    cdef bint _keeps_room(self, int label, int row) noexcept nogil
    @cython.locals(stays=bint)
    cdef void _rate(self, int label, int stop, int gap, Tick delay) noexcept nogil
    cdef bint _travel(self, int stop, int gap) noexcept nogil
    @cython.locals(beside=bint)
    cdef bint _schedule(self, int stop, int gap, Tick delay) noexcept nogil
    cdef void _keep(self, int node) noexcept nogil
    cdef double _range(self, int route) noexcept nogil
    cdef bint _may_overlap(self, int stop, int visit) noexcept nogil
    cdef Tick _first_start(self, int stop, Tick ready) noexcept nogil
    @cython.locals(keeps=bint)
    cdef bint _is_allowed(self, int label, int stop, int gap) noexcept nogil
    cdef bint _follows(self, int label, int stop, int row) noexcept nogil
    cdef bint fits(self, int stop, int row) noexcept nogil
    cdef bint _context_fits(self, int context, int row, int first_fact) noexcept nogil
