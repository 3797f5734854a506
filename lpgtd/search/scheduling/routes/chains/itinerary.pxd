cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class Itinerary:
    cdef readonly int size, capacity
    cdef int closing_style  # for vehicles without a stop

    # Per entry.
    cdef readonly int[::1] stop
    cdef int[::1] style  # bit 0 is the pace of the leg before it; the rest seeds its set-up choices
    cdef readonly int[::1] partner  # the second vehicle at its stop; -1 leaves that to decoding
    cdef readonly int[::1] twin  # of its route's vehicle; only tours know twins
    cdef Tick[::1] time  # its start when last decoded
    cdef int[::1] tag  # its position when last decoded, or negative if it is new

    cpdef void clear(self) noexcept nogil
    cpdef bint insert(self, int position, int stop, int style, Tick time, int tag) noexcept nogil
    cdef void put(self, int position, Itinerary source, int entry) noexcept nogil
    cpdef void copy(self, Itinerary source) noexcept nogil
    cdef int find(self, int tag) noexcept nogil
    cdef int shared(self, Itinerary other) noexcept nogil
