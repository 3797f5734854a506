cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.routes.pool cimport Pool
from lpgtd.search.scheduling.routes.tours.fleet cimport FleetTours, Vehicle

cdef int NEAR
cdef double MEAN_REMOVED, LONGEST_STRING, SPLIT_SHARE, SPLIT_END, CRITICAL_SHARE


@cython.final
cdef class Strings:
    cdef FleetTours fleet
    cdef Pool pool
    cdef Chance chance
    cdef const int[:, ::1] neighbours

    @cython.locals(sound=bint, used=int, calls=int)
    cdef bint remove(self) noexcept nogil
    cdef void _release_partners(self) noexcept nogil
    cdef bint _tidy(self, int vehicle) noexcept nogil
    cdef int _job(self, int vehicle, int position) noexcept nogil
    @cython.locals(paired=bint)
    cdef int _cut_job(self, int vehicle, int position) noexcept nogil
    cdef int _seed(self) noexcept nogil
    cdef void _cut(self, int vehicle, int job, double longest) noexcept nogil
    cdef void _close_up(self, int vehicle) noexcept nogil
