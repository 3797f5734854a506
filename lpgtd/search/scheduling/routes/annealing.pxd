from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.cooling cimport Cooling
from lpgtd.search.scheduling.routes.network cimport RouteNetwork
from lpgtd.search.scheduling.routes.pool cimport Pool


cdef class RuinAndRecreate:
    cdef RouteNetwork net
    cdef Chance chance
    cdef readonly Pool pool
    cdef readonly Cooling cooling
    cdef public double noise

    cdef readonly double best_cost  # infinite until all hard goals are in
    cdef readonly double merit  # of the current solution, without its absent hard goals
    cdef double balance  # the share of the price of time that goes by the routes' mean end
    cdef readonly bint building  # whether each absent job has yet to be tried
    cdef readonly long long changes, accepted

    cpdef void run(self, long long work)
    cdef void _change(self) noexcept nogil
    cdef void _keep(self, double merit) noexcept nogil
    cdef void _vary_balance(self) noexcept nogil
    cdef double _end_price(self, int routes) noexcept nogil
    cdef long long _spent(self) noexcept nogil
    cdef bint _ruin(self) noexcept nogil
    cdef bint _recreate(self, double limit) noexcept nogil
    cdef double _merit(self) noexcept nogil
    cdef void _note_best(self) noexcept nogil
    cdef void _commit(self) noexcept nogil
    cdef void _undo(self) noexcept nogil
    cdef void _next_round(self)
