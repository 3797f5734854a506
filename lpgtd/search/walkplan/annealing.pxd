cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.walkplan.weights cimport Weights

cdef double COLD, HOT, MOST_CAREFUL
cdef int CYCLES
cdef int CAREFUL_AFTER, PERIOD, PERIOD_PER_ACTION
cdef double CAREFUL_AFTER_PER_ACTION, COOLING_SPEED, MARGIN, MARGIN_TEMPERATURES
cdef double BUSY_WEIGHT, MEAN_END_WEIGHT, ROOM_WEIGHT, LENGTH_WEIGHT, LATE_BUSY_WEIGHT, LEAST_GAIN


@cython.final
cdef class Annealing:
    cdef readonly ActionGraph graph
    cdef Weights weights
    cdef Chance chance

    # The base: the plan that tries perturb. It has no flaws, except perhaps temporal ones.
    cdef int[::1] base
    cdef int size  # -1 if there is none
    cdef readonly Tick lateness
    cdef double cost, score
    cdef double record  # the best score since the base was last dropped
    cdef long long stale  # the tries since then

    cdef void drop(self) noexcept nogil
    cdef bint restore(self) noexcept nogil
    cpdef bint load(self) noexcept nogil
    cdef bint draws_hasty_try(self) noexcept nogil
    cdef bint is_out_of_reach(self) noexcept nogil
    cdef int _period(self) noexcept nogil
    cdef double _temperature(self) noexcept nogil
    cdef double merit(self) noexcept nogil
    cdef double _busy(self) noexcept nogil
    @cython.locals(late=double)
    cdef double _score(self) noexcept nogil
    cdef bint accepts(self) noexcept nogil
    cdef bint store(self) noexcept nogil
