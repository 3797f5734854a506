cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Chance:
    cdef Word state

    cdef Word draw(self) noexcept nogil
    cdef int below(self, int limit) noexcept nogil
    cdef double uniform(self) noexcept nogil
    cdef double log_uniform(self, double low, double high) noexcept nogil
