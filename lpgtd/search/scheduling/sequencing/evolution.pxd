cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.sequencing.activities cimport Activities
from lpgtd.search.scheduling.sequencing.improver cimport Improver
from lpgtd.search.scheduling.sequencing.population cimport Population
from lpgtd.search.scheduling.sequencing.timetable cimport Timetable

cdef int STALE_GENERATIONS
cdef double MUTATIONS


@cython.final
cdef class Evolution:
    cdef Activities activities
    cdef Chance chance
    cdef readonly Improver improver
    cdef Population population
    cdef Population founders  # plans of a team
    cdef bint blends
    cdef double[::1] urgency  # per activity: minus the longest path from its start, by arcs alone
    cdef double length  # the longest of those paths

    cdef Timetable record  # the best of all, which other searches may write too
    cdef Timetable leader  # the best of this population
    cdef bint running  # a try is under way
    cdef bint resumes  # the next try begins with `source`
    cdef Timetable source
    cdef readonly long long tries
    cdef long long stale  # the tries since the leader last changed

    @cython.locals(found=bint)
    cdef bint _run(self, long long work) noexcept nogil
    cdef void _end_try(self) noexcept nogil
    cdef void _begin_try(self) noexcept nogil
    cdef void _breed(self, Population parents) noexcept nogil
    cdef void _scatter(self) noexcept nogil
    cdef int _parent(self, Population parents) noexcept nogil
    cdef void _blend(self, Population parents, int first, int second) noexcept nogil
    @cython.locals(key=cython.double)
    cdef void _splice(self, Population parents, int first, int second) noexcept nogil
    cdef void _mutate(self) noexcept nogil
    cdef void _take_option(self, int activity, int option) noexcept nogil
    cdef int _any_option(self, int activity) noexcept nogil
    @cython.locals(horizon=cython.double, latest=cython.double)
    cdef void _find_urgency(self, int[::1] order) noexcept nogil
