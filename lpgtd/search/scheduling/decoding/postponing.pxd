cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class Postponer:
    cdef TaskView task
    cdef Plant plant
    cdef Timetable table
    cdef Tick[::1] start  # per step
    cdef Tick[::1] due  # per slot: the latest time that its later readers allow

    cdef double postpone(self) noexcept nogil
    cdef Tick _latest(self, int action, Tick span) noexcept nogil
    @cython.locals(best=Tick, first=Tick, turn=Tick, start=Tick)
    cdef Tick _cheapest(self, int action, Tick span, Tick earliest, Tick latest) noexcept nogil
