cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.timeline cimport Timeline
from lpgtd.search.core.view cimport TaskView


@cython.final
cdef class Slack:
    cdef TaskView task
    cdef ActionGraph graph
    cdef bint windowed  # whether time windows count, or only the deadline
    cdef Tick deadline
    cdef Timeline timeline  # mirrored; holds the levels from `cursor` on
    cdef int cursor
    cdef int known  # `latest` is valid from this level on
    cdef int version  # the graph's version that all this describes
    cdef int[::1] marks  # per level: the timeline's mark before it was recorded
    cdef Tick[::1] latest  # per level: its latest start
    cdef Tick[::1] limit  # per level of a START: the latest start that its END allows

    cpdef void set_deadline(self, Tick deadline) noexcept nogil
    cpdef void seek(self, int level) noexcept nogil
    cpdef Tick latest_start(self, int action, Tick duration) noexcept nogil
    cdef void _place(self, int level) noexcept nogil
