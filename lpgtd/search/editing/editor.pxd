cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.editing.guidance cimport Guidance
from lpgtd.search.editing.replay cimport Replay

cdef int DELAY, ADVANCE, SWAP, INSERT, REMOVE, REPLACE, REMOVE_OBJECT
cdef int LONGEST_BLOCK, MOST_FOLLOW_UPS, EDIT_WORK
cdef double BLOCK_CHANCE, LENGTH_WEIGHT, EVEN_CHANCE, PRIOR_WORK


@cython.final
cdef class Editor:
    cdef TaskView task
    cdef Chance chance
    cdef readonly Replay replay
    cdef readonly int[::1] plan
    cdef readonly int size
    cdef readonly double cost
    cdef readonly Guidance guidance
    cdef double score  # the cost, with what `guidance` adds
    cdef int level  # of the last edit; before it, `replay` agrees with `plan`
    cdef readonly Tick[::1] tries, gains, descents, spent  # per edit

    cpdef bint run(self, long long work, double temperature, double bound) noexcept nogil
    cdef double _score(self, double cost) noexcept nogil
    cdef int _draw_edit(self) noexcept nogil
    cdef double _yield(self, int edit) noexcept nogil
    cdef void _keep(self, double cost, double score) noexcept nogil
    cdef void _advance_level(self) noexcept nogil
    cdef void _edit(self, int edit) noexcept nogil
    cdef void _reorder(self, int edit, int first, int end) noexcept nogil
    cdef void _remove_object(self) noexcept nogil
    cdef bint _mentions(self, int action, int chosen) noexcept nogil
    cdef int _block(self) noexcept nogil
    cdef void _play(self, int first, int end, int patient) noexcept nogil
