cimport cython

from lpgtd.search.core.chance cimport Chance

cdef double MEMORY


@cython.final
cdef class Roulette:
    cdef Chance chance
    cdef double noise
    cdef double[::1] tries, work, effect  # per arm, fading
    cdef double[::1] total  # of the weights up to each arm

    cdef int draw(self) noexcept nogil
    cdef void note(self, int arm, long long work, double effect) noexcept nogil
    cdef void review(self) noexcept nogil
