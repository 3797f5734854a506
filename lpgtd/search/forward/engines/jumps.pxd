cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.heuristics.gaps cimport Gaps
from lpgtd.search.core.heap cimport Heap
from lpgtd.search.forward.engines.value_novelty cimport ValueNovelty

cdef int LONGEST_JUMP
cdef double APART


cdef class Jumps(Engine):
    cdef Gaps gaps
    cdef Heap queue  # of saved nodes
    cdef ValueNovelty values
    cdef bint broad  # breadth first; else greedy, with novel states first
    cdef bint gained  # the jump under way has made an inequality true
    cdef double best  # the least distance so far

    # Per saved state.
    cdef int[::1] origin  # the slot of the state that it was reached from
    cdef int[::1] layer  # the jumps from the root

    cdef void _root(self) noexcept nogil
    @cython.locals(node=int)
    cdef void _step(self) noexcept nogil
    cdef void _expand(self, int node) noexcept nogil
    @cython.locals(last=bint, longest=int)
    cdef void _jump(self, int action, int origin) noexcept nogil
    @cython.locals(gains=bint, fresh=Word)
    cdef bint _gains(self) noexcept nogil
    @cython.locals(novel=bint, rank=int)
    cdef void _queue(self, int origin) noexcept nogil
