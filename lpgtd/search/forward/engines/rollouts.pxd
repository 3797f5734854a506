cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.engines.engine cimport Engine
from lpgtd.search.forward.heuristics.gaps cimport Gaps

cdef int INNER, OUTER, ITERATIONS, OUTER_ITERATIONS, CONTEXTS, LONGEST, MOST_OPTIONS, SPARE_STEPS
cdef double RATE, CLOSING_BIAS


cdef class Rollouts(Engine):
    cdef Gaps gaps
    cdef int[::1] context  # per action: the context that it opens, or 0
    cdef int offset  # an option is this plus an action: the present context times the actions
    cdef double[:, ::1] policy  # per nesting level and option: the logarithm of its weight
    cdef double[::1] weight  # scratch
    cdef int[::1] done  # per nesting level: its iterations so far

    # Per nesting level its best rollout, and after those the one under way.
    cdef double[::1] score  # the least distance to the goal on the way
    cdef int[::1] length  # the steps up to there
    cdef int[:, ::1] taken
    cdef int[:, ::1] option_start, option  # per step: the options that were applicable

    cdef void _root(self) noexcept nogil
    cdef void _step(self) noexcept nogil
    cdef void _roll_out(self) noexcept nogil
    cdef bint _take_one(self, int step) noexcept nogil
    cdef bint _advance(self, int action) noexcept nogil
    cdef int _draw(self, int count) noexcept nogil
    cdef void _learn(self, int level) noexcept nogil
    @cython.locals(total=double, options=int, step=int, k=int)
    cdef void _adapt(self, int level) noexcept nogil
    cdef void _restart(self, int level) noexcept nogil
