cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.insertion.graph cimport AlternativeGraph
from lpgtd.search.scheduling.neighbourhoods.insertion.jobs cimport JobShapes
from lpgtd.search.scheduling.neighbourhoods.jobs cimport sort_by
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef int BRANCHES, MOST_HOLDS
cdef double TRIES_PER_HOLD, BLUR, NEAR


@cython.final
cdef class Reinsertion(Move):
    cdef JobShapes shapes
    cdef AlternativeGraph graph
    cdef int jobs  # that one try removes
    cdef int[::1] is_removed  # per job
    cdef int[::1] pending  # the holds to insert, in order
    cdef int count, tries_left
    cdef double blur  # in ticks
    # Per depth and branch: the hold to go behind, and how promising that is.
    cdef int[:, ::1] place
    cdef double[:, ::1] rating

    cdef void _draw_jobs(self, ActivityList solution) noexcept nogil
    cdef void _remove(self, int job) noexcept nogil
    @cython.locals(is_new=bint)
    cdef bint _insert_from(self, int depth, bint differs) noexcept nogil
    cdef int _find_places(self, int depth) noexcept nogil
    cdef int _rank(self, int depth, int found, int previous, double rating) noexcept nogil
