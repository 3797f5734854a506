cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.sequencing.activities cimport ActivityTable


@cython.final
cdef class DisjunctiveGraph:
    cdef readonly ActivityTable activities

    # Per slot: one use of an activity. Activity a has the slots `a << bits:` up to `slot_end[a]`.
    cdef int bits
    cdef int[::1] slot_end
    cdef int[::1] resource
    cdef int[::1] previous, next  # the neighbouring slots on the resource, or -1
    cdef Tick[::1] enter, leave  # when the use begins and ends, from the activity's start
    cdef int[::1] first  # per resource: its first slot, or -1

    # The activities in an order that all arcs follow.
    cdef int[::1] order, place
    cdef int low, high  # heads from this place on are out of date, and latest starts up to that one
    cdef unsigned char[::1] marked  # all zero between uses
    cdef int[::1] moved

    # Per activity.
    cdef readonly Tick[::1] head  # its earliest start
    cdef Tick[::1] late  # by how much it misses its last window
    cdef readonly Tick[::1] latest  # its latest start that keeps the windows and the horizon
    cdef readonly Tick horizon, makespan, lateness

    cdef int[::1] wanted  # per slot of an activity that is being placed: the slot to come after
    cdef int[::1] former

    cdef void load(self, double[::1] key) noexcept nogil
    cdef void set_horizon(self, Tick horizon) noexcept nogil
    cdef bint move(self, int activity, int mode) noexcept nogil
    cdef void _link(self, int activity, int[::1] previous) noexcept nogil
    cdef void _unlink(self, int activity) noexcept nogil
    cdef void _touch(self, int activity) noexcept nogil
    cdef bint _restore_order(self, int activity) noexcept nogil
    @cython.locals(acyclic=bint)
    cdef bint _put_after(self, int earlier, int later) noexcept nogil
    cdef bint _follows_marked(self, int activity) noexcept nogil
    cdef void _sort(self) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef void _update_heads(self) noexcept nogil
    cdef void _update_latest(self) noexcept nogil
    cdef Tick ready(self, int activity, int mode) noexcept nogil
    cdef Tick limit(self, int activity, int mode) noexcept nogil
    cdef Tick free_from(self, int slot) noexcept nogil
    cdef Tick needed_by(self, int slot) noexcept nogil
    cdef Tick in_window(self, int mode, Tick ready) noexcept nogil
    cdef bint may_reach(self, int earlier, int later) noexcept nogil
