cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable
from lpgtd.search.scheduling.sequencing.improver cimport Improver
from lpgtd.search.scheduling.sequencing.population cimport ElitePool
from lpgtd.search.scheduling.sequencing.timetable cimport ActivityTimes

cdef int STALE_GENERATIONS
cdef double MUTATIONS


@cython.final
cdef class Evolution:
    cdef ActivityTable activities
    cdef Chance chance
    cdef readonly Improver improver
    cdef ElitePool population
    cdef ElitePool founders  # plans of a team
    cdef bint blends
    cdef double[::1] urgency  # per activity: minus the longest path from its start, by arcs alone
    cdef double length  # the longest of those paths

    cdef ActivityTimes record  # the best of all, which other searches may write too
    cdef ActivityTimes leader  # the best of this population
    cdef bint running  # a try is under way
    cdef bint resumes  # the next try begins with `source`
    cdef ActivityTimes source
    cdef readonly long long tries
    cdef long long stale  # the tries since the leader last changed

    @cython.locals(found=bint)
    cdef bint _run(self, long long work) noexcept nogil
    cdef void _end_try(self) noexcept nogil
    cdef void _begin_try(self) noexcept nogil
    cdef void _breed(self, ElitePool parents) noexcept nogil
    cdef void _scatter(self) noexcept nogil
    cdef int _parent(self, ElitePool parents) noexcept nogil
    cdef void _blend(self, ElitePool parents, int first, int second) noexcept nogil
    @cython.locals(key=cython.double)
    cdef void _splice(self, ElitePool parents, int first, int second) noexcept nogil
    cdef void _mutate(self) noexcept nogil
    cdef void _take_mode(self, int activity, int mode) noexcept nogil
    cdef int _any_mode(self, int activity) noexcept nogil
    @cython.locals(horizon=cython.double, latest=cython.double)
    cdef void _find_urgency(self, int[::1] order) noexcept nogil
