cimport cython

from lpgtd.search.bits cimport *
from lpgtd.search.chance cimport Chance
from lpgtd.search.graph cimport ActionGraph
from lpgtd.search.view cimport TaskView


@cython.final
cdef class Weights:
    cdef TaskView task
    cdef double time_unit, cost_unit  # of a typical action: its ticks, and its share of the objective

    # What one unit of each quantity adds to E, where one action adds 1.
    cdef double cost  # the objective's part that is not time
    cdef double busy  # a tick of any action's duration
    cdef double path  # a tick of the longest path through the new actions
    cdef double overrun  # a tick of that path beyond the makespan
    cdef double violation  # a window or deadline that is missed
    cdef double late  # a tick by which it is missed
    cdef bint timed  # whether any of the last five is not zero
    cdef bint priced  # whether `cost` or `timed` is set
    cdef public double[::1] x

    cdef void calibrate(self, ActionGraph graph) noexcept nogil
    cdef void draw(self, Chance chance, bint improving) noexcept nogil
