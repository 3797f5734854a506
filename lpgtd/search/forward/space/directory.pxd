cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Directory:
    cdef readonly int size
    cdef int capacity
    cdef Word mask  # the buckets in use, less one; they double as entries come
    cdef Word[::1] keys  # per entry
    cdef int[::1] earlier  # per entry: the one before it in its bucket, or -1
    cdef int[::1] latest  # per bucket: its newest entry, or -1

    cpdef void clear(self) noexcept nogil
    cpdef int add(self, Word key) noexcept nogil
    cpdef int find(self, Word key) noexcept nogil
    cpdef int find_next(self, int entry) noexcept nogil
    cdef int _match(self, int entry, Word key) noexcept nogil
    cdef void _link(self, int entry) noexcept nogil
    cdef void _spread(self, Word mask) noexcept nogil
