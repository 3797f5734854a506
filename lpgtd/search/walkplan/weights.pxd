cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView

cdef int MOST_DRAWS
cdef double INHERITANCE
cdef int FLAW_RULES, FLAW_RULES_WITH_WINDOWS
cdef double LEAST_QUALITY, MOST_QUALITY, LEAST_URGENCY, MOST_URGENCY, LEAST_REMOVAL, MOST_REMOVAL
cdef double LEAST_RECURRENCE, MOST_RECURRENCE, LEAST_BUSY, LEAST_PATH, LEAST_PATH_WITH_WINDOWS
cdef double PATIENT_FRESH, PATIENT_PERTURBED, STRICT_FRESH, STRICT_PERTURBED, COUNTING, BOUNDED


@cython.final
cdef class Weights:
    cdef TaskView task
    cdef Chance chance
    cdef double time_unit, cost_unit  # a typical action's ticks, and its share of the objective

    # What one unit of each quantity adds to E, where one action adds 1.
    cdef double cost  # the objective's part that is not time
    cdef double busy  # a tick of any action's duration
    cdef double path  # a tick of the longest path through the new actions
    cdef double overrun  # a tick of that path beyond the makespan
    cdef double late  # a tick by which a window or the deadline is missed
    cdef double removal  # a move that is a removal
    cdef double recurrence  # a subgoal, for each time that it has been the flaw in this try
    cdef bint timed  # whether time counts at all
    cdef bint priced  # whether time or cost does

    cdef bint hasty  # the try looks at few moves, takes the best, and gives up early
    cdef bint patient  # removing an action that was just inserted is tabu too
    cdef bint counting  # ratings count RequiredActions, and do not just combine Num_acts
    cdef bint strict  # unscheduled actions are flaws, and not just a penalty
    cdef bint bounded  # so is a plan that is no better than the bound
    cdef int flaw_rule

    # The random numbers behind this try's choices, and behind those of the last try that paid off.
    cdef double[::1] draws, parent
    cdef int used
    cdef bint has_parent

    cdef void calibrate(self, ActionGraph graph) noexcept nogil
    @cython.locals(inherited=bint)
    cdef void draw(self, bint improving, bint inheriting, bint hasty) noexcept nogil
    cdef void _draw_quality(self, bint improving) noexcept nogil
    cdef double _next_draw(self) noexcept nogil
    cdef double _between(self, double low, double high) noexcept nogil
    cdef void reward(self) noexcept nogil
