cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.directory cimport Directory
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int STALE


cdef double ranked(int novelty, int goals, double tie) noexcept nogil


@cython.final
cdef class Novelty:
    cdef TaskView task
    cdef Cursor cursor
    cdef States states
    cdef Meter meter
    cdef int words  # of a state, without those that hold only derived facts
    cdef Directory directory  # of partition and fact
    cdef Word[:, ::1] companions  # per entry: the facts seen together with that one

    cdef void clear(self) noexcept nogil
    @cython.locals(fresh=Word)
    cdef int rate(self, int goals, int progress, bint inherited) noexcept nogil
    @cython.locals(news=Word)
    cdef int _see(self, Word key) noexcept nogil
