from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.decoding.lists cimport ActivityList

cdef int NEARBY


cdef void release_modes(ActivityList trial, ActivityList current, int moved, bint far, Chance chance) noexcept nogil
