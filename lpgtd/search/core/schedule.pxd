cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.timeline cimport Timeline
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.windows cimport TimeWindows

cdef int SCRATCH, DELAYS_PER_END, MOST_REWORK, NOT_BEFORE


@cython.final
cdef class Schedule:
    cdef TaskView task
    cdef TimeWindows windows
    cdef Timeline timeline  # holds the levels before `cursor`
    cdef readonly int size
    cdef int cursor
    cdef int[::1] marks  # per level up to `cursor`: the timeline's mark before it

    # Per level.
    cdef readonly int[::1] action
    cdef readonly Tick[::1] start  # the T-value; for an END, the time of that end
    cdef readonly Tick[::1] duration  # the least one; 0 for an END
    cdef Tick[::1] longest
    cdef readonly Tick[::1] late  # by how much it misses its last window; positive if unscheduled
    cdef int[::1] cause  # the level whose ordering constraint is the tightest, or -1
    cdef readonly int[::1] opener  # for an END, the level of its START; else -1
    cdef readonly unsigned char[::1] tied  # 1: it must be at the time of the level before it
    cdef Tick[::1] floor  # a release time from outside, which `push` reads; mostly 0
    cdef int ties_next  # `tied` for the next level that is pushed

    # Per level, over the levels before it; entry `size` covers the whole sequence.
    cdef readonly Tick[::1] makespan, lateness

    # An END that is ready too late delays its START. Each delay is logged, to be undone with it.
    cdef Tick[::1] release
    cdef unsigned char[::1] stuck  # per level: no delay can satisfy it
    cdef int waiter  # the level that the last result of `_place` is about
    cdef int delays
    cdef long long rework
    cdef int[::1] delayed, delayed_by
    cdef Tick[::1] delayed_from

    @cython.locals(is_end=bint)
    cpdef void push(self, int action, Tick duration, Tick longest) noexcept nogil
    cpdef void truncate(self, int size) noexcept nogil
    cdef void seek(self, int level) noexcept nogil
    cdef Tick span(self, int level) noexcept nogil
    cdef int running(self, int action, int level) noexcept nogil
    cdef int _oldest_running(self, int action, int level) noexcept nogil
    @cython.locals(last_delay=Tick)
    cdef bint _settle(self, int first) noexcept nogil
    cdef bint _in_vain(self, long long delay, long long last_delay) noexcept nogil
    cdef void _go_back(self, int level) noexcept nogil
    cdef long long take_rework(self) noexcept nogil
    cdef long long _rework(self) noexcept nogil
    cdef void _undo_delays(self, int size) noexcept nogil
    cdef Tick _place(self, int level) noexcept nogil
    cdef void _place_start(self, int level, Tick floor) noexcept nogil
    cdef Tick _first_start(self, int level, Tick ready) noexcept nogil
    @cython.locals(stretches=bint)
    cdef Tick _place_end(self, int level, Tick floor) noexcept nogil
    cdef void _advance(self) noexcept nogil
