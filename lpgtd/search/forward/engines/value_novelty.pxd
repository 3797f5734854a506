cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.space.directory cimport Directory
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.tree cimport Tree
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_FEATURES
cdef double SAME


@cython.final
cdef class ValueNovelty:
    cdef TaskView task
    cdef Meter meter
    cdef Cursor cursor
    cdef States states
    cdef Tree tree
    cdef Directory directory  # of the features
    cdef double[::1] nearest  # per feature: the least distance of a state that had it
    # Per fluent: its values are features. If a goal bounds it, the distance stands for it instead.
    cdef unsigned char[::1] featured
    cdef double distance  # of the state being rated
    cdef double margin  # by which it may be farther than the nearest, and still count
    cdef bint novel

    cdef void clear(self) noexcept nogil
    cdef bint is_novel(self, int parent, double distance) noexcept nogil
    cdef bint is_outdone(self, int parent, double distance) noexcept nogil
    @cython.locals(fresh=Word, changed=bint)
    cdef bint _look(self, int parent, double distance, double margin) noexcept nogil
    cdef Word _value(self, int fluent) noexcept nogil
    cdef void _see_fact(self, int fact) noexcept nogil
    @cython.locals(atoms=Word)
    cdef void _see_value(self, Word value) noexcept nogil
    cdef void _see(self, Word key) noexcept nogil
