cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.decoding.trace cimport Trace
from lpgtd.search.scheduling.decoding.travel cimport Travel
from lpgtd.search.scheduling.decoding.world cimport World
from lpgtd.search.scheduling.model.plant cimport Plant

cdef int MOST_REPEATS
cdef double LATENESS, SETTLED_LATENESS, IDLENESS, DRIVING, WAITING


@cython.final
cdef class Executor:
    cdef TaskView task
    cdef Plant plant
    cdef Trace trace
    cdef World world
    cdef Travel travel
    cdef Timetable table
    cdef int[::1] is_wanted  # per fact: it is being provided
    cdef long long work_limit  # no provider is tried once the timetable's work is past this
    cdef bint joins  # the action rather delays a running envelope than opens another
    cdef bint tops_up  # the next vehicle to leave refills first
    cdef bint is_refilling
    cdef int step  # of the action that was performed last, without those that it brought along
    cdef int strained  # the START that the last attempt has overrun or broken, or -1

    cdef bint perform_one_of(self, int actions, int depth) noexcept nogil
    cdef int best_of(self, int actions, int depth) noexcept nogil
    @cython.locals(is_simple=bint, trip=double)
    cdef double _rate(self, int action, int depth, double least) noexcept nogil
    cdef bint _is_timed(self, int action) noexcept nogil
    cdef double _lateness(self, int action) noexcept nogil
    @cython.locals(performed=bint, tops_up=bint)
    cdef double _rate_by_trial(self, int action, int depth, Tick start) noexcept nogil
    @cython.locals(ended=bint)
    cdef bint perform(self, int action, int depth) noexcept nogil
    @cython.locals(met=bint)
    cdef bint _attempt(self, int action, int depth, bint joins) noexcept nogil
    @cython.locals(is_due=bint)
    cdef bint _mind_envelopes(self, int action, int prepared, bint joins) noexcept nogil
    cdef bint _fits_into(self, int opener, bint may_delay) noexcept nogil
    cdef bint meet_needs(self, int action, int depth) noexcept nogil
    @cython.locals(provided=bint)
    cdef bint _provide(self, int fact, int depth) noexcept nogil
    cdef bint _derive(self, int derived, int depth) noexcept nogil
    cdef bint _walk(self, int fact, int depth) noexcept nogil
    @cython.locals(is_due=bint)
    cdef void _refill(self, int place, int depth) noexcept nogil
    cdef bint _achieve(self, int fact, int depth) noexcept nogil
