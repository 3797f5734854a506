cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.decoding.decoder cimport Decoder
from lpgtd.search.scheduling.decoding.timetable cimport Step
from lpgtd.search.scheduling.model.plant cimport Plant


@cython.final
cdef class Picture:
    cdef Plant plant
    cdef Decoder decoder
    cdef Chance chance
    cdef long long version

    cdef int size
    cdef Step[::1] steps
    cdef int[::1] leader  # per step: that it was taken for
    cdef int[::1] step_of, position  # per activity; only a leader has a position
    cdef int last  # the step that ends last
    cdef int[::1] costly  # the steps that are late, or have a price
    cdef int costly_count

    cdef int[::1] path  # of leaders, each of which waits for the next
    cdef int length

    cdef void take(self) noexcept nogil
    @cython.locals(is_late=bint)
    cdef void _find_costly(self) noexcept nogil
    @cython.locals(is_timed=bint)
    cdef void draw_path(self) noexcept nogil
    cdef Word mask(self, int activity) noexcept nogil
    cdef Tick start(self, int activity) noexcept nogil
