cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.curves cimport TimeCosts
from lpgtd.search.core.view cimport TaskView


# Row i of a table `x` is `x[x_start[i]:x_start[i + 1]]`.
@cython.final
cdef class Plant:
    cdef readonly TaskView task
    cdef readonly object roles
    cdef readonly object pooled  # the Task's Resources, without the locks
    cdef readonly set unordered  # the variables of the budgets
    cdef readonly object priced  # the preferences that `price` accounts for
    cdef readonly int activities, size, jobs, slots, budgets, resources
    cdef readonly int capacity  # the most steps of a schedule
    cdef readonly bint has_timers, has_pools, has_batches, has_vehicles, has_refills
    cdef readonly bint has_choices, has_alternatives  # the second: some modes spend the same
    cdef readonly Tick epsilon  # 0 where separations would only hide exact fits
    cdef readonly double least_prices  # what the activities cost at the least, beside `price`
    cdef readonly double least_cost  # with the rest of the metric; -inf if that is unknown
    cdef readonly double time_price  # per tick, for choices; positive even if time is free
    cdef readonly double unit  # the cost of a typical activity's time
    cdef TimeCosts curves
    cdef readonly list waiters  # the activities that may gain by waiting
    cdef readonly bint has_waits
    cdef const unsigned char[::1] is_settled  # per mode: time alone decides among its activity's

    cpdef int variant_of(self, int activity, int action) except -1

    # Activities
    cdef readonly const int[::1] leaders  # there are `size`
    cdef const int[::1] predecessor_start, predecessor
    cdef const int[::1] follower_start, follower
    cdef const int[::1] before_start, before
    cdef const int[::1] after_start, after
    cdef readonly const int[::1] job
    cdef const int[::1] member_start, member  # per job: its leaders, in order
    cdef const Tick[::1] tail
    # Activity a has the choices `first_choice[a]:first_choice[a + 1]`, which are sets of actions.
    cdef readonly const int[::1] first_choice
    cdef readonly const int[::1] thriftiest  # per activity: the widest choice that spends least
    cdef const int[::1] widest  # per choice: the widest one that spends the same
    cdef readonly const double[:, ::1] spent  # per choice and budget, as a share of what one mode may vary
    cdef const double[::1] limit  # per budget

    cdef const int[::1] set_start, set_action  # the choices, and then sets of providers

    # Actions
    cdef const int[::1] need_start, need  # without the budgets; row `task.actions` is the goal
    cdef const int[::1] read_start, read
    cdef readonly const int[::1] write_start, write
    cdef const int[::1] watch_start, watch  # the ENDs that it can delay
    cdef readonly const int[::1] use_start, use  # see uses.py
    cdef const int[::1] tool  # beside each use
    cdef const Word[::1] mask  # the resources of its uses, hashed
    cdef const int[::1] kin  # for a mode: the choice of those that use the same
    cdef const double[::1] price
    cdef const unsigned char[::1] is_timer, is_windowed, is_pooled, changes_numbers

    # Facts
    cdef const unsigned char[::1] is_providable
    cdef const int[::1] providers  # a set, or -1
    cdef const int[::1] variable  # or -1
    cdef const int[::1] value_start, value  # per variable: its facts
    # At `column[fact] + k`: the set that begins the quickest way from the k-th value, or -1.
    cdef const int[::1] column, rank, first_edge  # `rank` has each fact's k
    cdef const Tick[::1] distance
    cdef const double[::1] fuel_need  # for that way, and from there to a refill

    # Variables
    cdef const unsigned char[::1] is_vehicle
    cdef const int[::1] refills  # a set, or -1
    cdef const int[::1] fuel  # with refills: the fluent that its moves use up
    cdef const double[::1] fuel_sign, fuel_floor  # they keep `sign * fuel` at the floor or above
