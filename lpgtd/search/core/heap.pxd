cimport cython


@cython.final
cdef class Heap:
    cdef readonly int size
    cdef double[::1] keys
    cdef long long[::1] items

    cpdef void clear(self) noexcept nogil
    cpdef bint push(self, double key, long long item) noexcept nogil
    cpdef long long pop(self) noexcept nogil
    cdef bint _precedes(self, Py_ssize_t place, double key, long long item) noexcept nogil
    cdef void _put(self, Py_ssize_t place, double key, long long item) noexcept nogil
