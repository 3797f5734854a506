# The Task's arrays as C memoryviews; lpgtd/task.py says what each one means.
# Row i of `x` is `x[x_start[i]:x_start[i + 1]]`.

cimport cython

from lpgtd.bits cimport *


@cython.final
cdef class TaskView:
    cdef readonly object source  # the Task itself
    cdef public object linear  # the LinearCheck, if the Task has `exact`
    cdef readonly int facts, first_negation, first_comparison, first_derived
    cdef readonly int words  # the length of a bitset over all facts
    cdef readonly int actions, operators, fluents, variables, groups, operator_groups
    cdef readonly bint temporal, has_windows, has_splits
    cdef bint metric_reads_state
    cdef readonly int state_work  # roughly the nanoseconds that one successor state takes
    cdef Tick epsilon
    cdef double time_weight
    cdef int rest

    # Facts
    cdef const int[::1] initial
    cdef const int[::1] goal
    cdef const unsigned char[::1] awaits_event  # per goal fact: only events bring it about
    cdef readonly int fewest_open  # other goal facts that were false after any partial plan so far
    cdef const int[::1] opposite
    cdef const int[::1] mutex_start, mutex_word
    cdef const Word[::1] mutex_mask

    # Operators
    cdef const unsigned char[::1] kind
    cdef const unsigned char[::1] is_printed  # 0 for events and timers, which end no plan
    cdef const int[::1] effects
    cdef const int[::1] owner
    cdef const int[::1] pre_start, pre
    cdef const int[::1] add_start, add
    cdef const int[::1] delete_start, delete
    cdef const int[::1] updates
    cdef const double[::1] cost
    cdef const int[::1] arguments_start, arguments

    # Numbers
    cdef const double[::1] initial_values
    cdef const unsigned char[::1] observed
    cdef const int[::1] code_start
    cdef const unsigned char[::1] code
    cdef const double[::1] code_argument, table
    cdef const int[::1] comparison
    cdef const unsigned char[::1] relation
    cdef const int[::1] target
    cdef const unsigned char[::1] additive
    cdef const int[::1] amount

    # Rules
    cdef const int[::1] first_body
    cdef const int[::1] body_start, body
    cdef const int[::1] cycle_start
    cdef const int[::1] cycle_end
    cdef const unsigned char[::1] cycle_greatest

    # Timing
    cdef const Tick[::1] duration
    cdef const int[::1] formula
    cdef const int[::1] longest
    cdef const int[::1] partner
    cdef const unsigned char[::1] overlapping, joint
    cdef const int[::1] invariant_start, invariant
    cdef const int[::1] access_start, access
    cdef const Tick[::1] earliest

    # Windows
    cdef const int[::1] window_start
    cdef const Tick[::1] window_open
    cdef const Tick[::1] window_close
    cdef const int[::1] during
    cdef const int[::1] at_start
    cdef const int[::1] at_end

    # Index
    cdef const int[::1] achiever_start, achiever
    cdef const int[::1] achiever_group, group
    cdef const int[::1] need_start, need
    cdef const int[::1] gives_start, gives_word
    cdef const Word[::1] gives_mask
    cdef const int[::1] user_start, user
    cdef const int[::1] operand_start, operand
    cdef const int[::1] reader_start, reader
    cdef const int[::1] sole
    cdef const double[::1] slope
    cdef const double[::1] intercept
