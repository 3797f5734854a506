from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.model.plant cimport Plant
from lpgtd.search.scheduling.neighbourhoods.picture cimport Picture


cdef class Move:
    cdef readonly str name
    cdef Plant plant
    cdef Picture picture
    cdef Chance chance
    cdef int moved  # the activity that the last change was about, or -1
    cdef readonly long long tries, work, gains

    cdef bint apply(self, ActivityList solution, double limit) noexcept nogil
