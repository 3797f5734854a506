cimport cython


@cython.final
cdef class Meter:
    cdef readonly long long spent
