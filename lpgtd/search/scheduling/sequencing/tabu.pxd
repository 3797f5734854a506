cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.improver cimport Improver
from lpgtd.search.scheduling.sequencing.move cimport TabuMove
from lpgtd.search.scheduling.sequencing.orders cimport DisjunctiveGraph
from lpgtd.search.scheduling.sequencing.selection cimport Selection
from lpgtd.search.scheduling.sequencing.shifts cimport Shifts
from lpgtd.search.scheduling.sequencing.transfers cimport Transfers

cdef int PATIENCE_PER_ACTIVITY, PRICED_TRIES
cdef double MARGIN, NOISE_SHARE


cdef class TabuSearch(Improver):
    cdef readonly DisjunctiveGraph orders
    cdef Selection selection
    cdef Shifts shifts
    cdef Transfers transfers
    cdef bint priced  # modes differ in cost
    cdef double weight  # of a tick by which a path overruns the horizon or a window
    cdef Tick margin
    cdef long long patience
    cdef long long steps_left
    cdef readonly TabuMove last  # the move of the last step; its activity is -1 if it made a cycle

    # The critical path, from its end backwards.
    cdef int length
    cdef int[::1] path
    cdef int[::1] link  # beside it: the activity's slot that waits for the next on the path, or -1

    cdef void begin(self) noexcept nogil
    @cython.locals(noisy=bint)
    cdef bint step(self) noexcept nogil
    cdef void _note(self) noexcept nogil
    cdef void _find_path(self) noexcept nogil
    cdef int _culprit(self) noexcept nogil
    cdef int _cause(self, int activity) noexcept nogil
    @cython.locals(timeless=bint)
    cdef void _rate_moves(self) noexcept nogil
    @cython.locals(waits=bint)
    cdef void _rate_block(self, int last, int first) noexcept nogil
    cdef void _make(self, TabuMove move) noexcept nogil
    cdef int _past(self, int slot, TabuMove move) noexcept nogil
    cdef void _forbid_return(self, TabuMove move, int tenure) noexcept nogil
