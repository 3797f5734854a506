cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.decoding.trace cimport Trace
from lpgtd.search.scheduling.decoding.world cimport World
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class Travel:
    cdef Plant plant
    cdef Trace trace
    cdef World world
    cdef Timetable table
    cdef Tick arrival, driven  # when the last vehicle would be there, and for how long all drive

    cdef bint foresee(self, int action) noexcept nogil
    cdef bint _send(self, int place) noexcept nogil
    cdef bint runs_low(self, int place) noexcept nogil
