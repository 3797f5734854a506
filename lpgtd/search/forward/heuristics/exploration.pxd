cimport cython

from lpgtd.bits cimport *
from lpgtd.search.forward.heuristics.agenda cimport Agenda
from lpgtd.search.forward.space.cursor cimport Cursor
from lpgtd.search.forward.heuristics.gaps cimport Gaps
from lpgtd.search.forward.heuristics.goals cimport GoalCount
from lpgtd.search.forward.space.meter cimport Meter
from lpgtd.search.forward.space.triggers cimport Triggers
from lpgtd.search.core.schedule cimport Schedule
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.windows cimport TimeWindows

cdef int STEPS, LAYERS, COSTS, TIMES, REPEATS, CEILING


@cython.final
cdef class Exploration:
    cdef TaskView task
    cdef Cursor cursor
    cdef Schedule schedule
    cdef States states
    cdef Meter meter
    cdef Triggers triggers
    cdef TimeWindows windows
    cdef Agenda agenda
    cdef const int[::1] weight  # per action, for COSTS
    cdef GoalCount goals
    cdef Gaps gaps
    cdef int target  # the fact at which to stop, or -1
    cdef Word[::1] kept  # the goals that `explore_for` may not delete
    cdef bint keeps_any  # there are some
    cdef bint keeping  # and the exploration under way heeds them
    cdef int[::1] repetitions  # per comparison that was offered, for REPEATS
    cdef int[::1] seeds  # for `_seed`
    cdef int guide
    cdef int turn  # decides the order of the seeds
    cdef bint thorough  # go on after the last goal

    cdef Word[::1] reached  # facts whose cost is final
    cdef Tick[::1] cost  # per fact; FOREVER if it was not offered
    cdef int[::1] supporter  # per reached fact that is false: its group, or -1 if it is assumed
    cdef int[::1] operator  # and its operator, or -1 if any of the group will do
    cdef int[::1] missing  # per group: its needs that were not reached
    cdef Tick[::1] started  # per START, for TIMES: its time, or -1
    cdef Tick horizon  # the cost of the dearest goal
    cdef bint doubtful  # windows stopped an action, on times that are only estimates

    cdef bint explore(self) noexcept nogil
    cdef bint explore_for(self, int fact) noexcept nogil
    cdef void keep_goals(self, bint keep) noexcept nogil
    cdef bint deletes_kept(self, int operator) noexcept nogil
    cdef bint _needs_kept(self, int group) noexcept nogil
    cdef int _repetitions(self, int fact) noexcept nogil
    cdef void explore_without(self, Word[::1] banned) noexcept nogil
    cdef Tick group_cost(self, int group) noexcept nogil
    @cython.locals(true=Word)
    cdef void _begin(self) noexcept nogil
    @cython.locals(groups=Word)
    cdef void _seed(self) noexcept nogil
    cdef int _spread(self, int open_goals, bint thorough) noexcept nogil
    cdef bint _assume_cycles(self) noexcept nogil
    cdef void _fire(self, int group) noexcept nogil
    @cython.locals(news=Word)
    cdef void _give(self, int group, Tick cost, int first, int end) noexcept nogil
    @cython.locals(total=Tick)
    cdef void _fire_members(self, int group, Tick cost) noexcept nogil
    cdef bint _may_improve(self, int operator, Tick ready) noexcept nogil
    cdef Tick _finish(self, int action, Tick ready) noexcept nogil
    cdef void _offer(self, int fact, Tick cost, int group, int operator) noexcept nogil
