cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.decoding.delays cimport Delays
from lpgtd.search.scheduling.decoding.postponing cimport Postponer
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.decoding.wishes cimport Wishes
from lpgtd.search.scheduling.decoding.world cimport World
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class Trace:
    cdef TaskView task
    cdef Plant plant
    cdef World world
    cdef Wishes wishes
    cdef Timetable table
    cdef Delays delays
    cdef Postponer postponer
    cdef bint is_stuck  # the last failure was a cycle of lags, which waiting cannot mend

    cdef bint is_lenient  # such a cycle only makes its END late

    cdef int[::1] mark  # per step: of the world's trail before it
    cdef double[::1] spent  # per step: the prices of those before it
    cdef int[::1] opener  # per START: its step while it runs, or -1
    cdef int[::1] guard  # the running STARTs that have invariants
    cdef int guards

    cdef Tick duration(self, int action) noexcept nogil
    cdef bint append(self, int action, int prepared) noexcept nogil
    cdef bint _push_half(self, int action, Tick duration) noexcept nogil
    cdef bint _push_end(self, int action, int opener) noexcept nogil
    cdef void _set_running(self, int action, int step) noexcept nogil
    cdef int broken_envelope(self) noexcept nogil
    cdef void truncate(self, int size) noexcept nogil
    cdef double cost(self) noexcept nogil
