cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.neighbourhoods.move cimport Move

cdef int LEVELS, ENDLESS


@cython.final
cdef class Rewait(Move):
    cdef const int[::1] waiters
