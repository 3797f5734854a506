cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView

cdef int MOST_FAILURES


@cython.final
cdef class Penalties:
    cdef TaskView task
    cdef States states
    cdef readonly int count  # of preferences
    cdef int true_fact, false_fact
    # The arrays of Task.preferences.
    cdef const double[::1] weight
    cdef const unsigned char[::1] repeated
    cdef const int[::1] goal_start, goal
    cdef const int[::1] check_start, check, check_owner
    cdef int[::1] goal_owner  # beside each fact of a goal: its preference
    cdef int[::1] with_goal  # the preferences that have one

    cdef unsigned char[::1] pursued  # per preference: its goal and checks count as needs
    cdef bint pursuing  # false if none is pursued

    # A stack with one entry for each level and preference that the level fails.
    cdef int[::1] failed
    cdef int top
    cdef int[::1] top_before  # per level
    cdef int[::1] failures  # per preference: its entries
    cdef double[::1] penalty_before  # per level: of the failed checks
    cdef int[::1] counted  # per level: its flaws, as last counted

    cdef void note(self, int level, int action) noexcept nogil
    cdef void _rewind(self, int level) noexcept nogil
    cdef int flaws_at(self, int level) noexcept nogil
    cdef int open_goals(self, int row) noexcept nogil
    cpdef double total(self, int size) noexcept nogil
    cdef double at_stake(self, int size) noexcept nogil
    cdef double of_goals(self, States states, int row) noexcept nogil
    cdef bint meets_goal(self, States states, int row, int preference) noexcept nogil

    cdef int need_count(self, int action) noexcept nogil
    cdef int need(self, int action, int k) noexcept nogil
    cdef int owner(self, int action, int k) noexcept nogil
