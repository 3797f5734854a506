cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.usage cimport Usage
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.core.windows cimport TimeWindows
from lpgtd.search.scheduling.model.plant cimport Plant


cdef struct Step:
    Tick start, duration, longest
    Tick floor  # it starts no earlier
    Tick lead  # for a timer: its latest start, counted from the start of `reader`
    Tick late  # by how much it misses its windows
    Tick makespan, lateness  # of the steps before it
    double charges  # likewise: what their curves cost
    int patience  # for how many drops in its cost it waits
    int action
    int opener  # for an END: the step of its START; else -1
    int reader  # for a timer: the step that it is pushed up against; else -1
    int cause  # the step that it waits for, or -1
    int delayer  # the step that has raised `floor`, or -1
    int mark  # of the trail before it
    int is_stuck  # for an END: its START could not be delayed enough, so it is late instead


cdef struct Slot:
    Tick time
    int step  # that has set it, or -1
    int number  # on the trail: of the slot that held these values


@cython.final
cdef class Timetable:
    cdef TaskView task
    cdef Plant plant
    cdef TimeWindows windows
    cdef Usage usage
    cdef Tick epsilon
    cdef long long work

    cdef int size
    cdef int patience  # for the steps that are pushed next
    cdef Step[::1] steps  # `steps[size]` has the totals
    cdef Slot[::1] slots, trail

    # Beside the last result of `first_start` or `first_end`.
    cdef int cause
    cdef Tick late, wanted  # the start that an END asks of its START

    cdef Tick first_start(self, int action, Tick duration, Tick longest, Tick floor) noexcept nogil
    cdef Tick first_end(self, int opener) noexcept nogil
    cdef Tick _ready(self, int action, Tick span, Tick floor) noexcept nogil
    cdef Tick _fitted(self, int action, Tick ready, Tick duration, Tick longest) noexcept nogil
    cdef Tick _with_room(self, int action, Tick start, Tick span) noexcept nogil
    cdef Tick offset(self, int entry, Tick span) noexcept nogil
    cdef Tick idle_before(self, int action, Tick start) noexcept nogil
    cdef void tie_timer(self, int timer, int action, Tick span) noexcept nogil
    cdef Tick latest_start(self, int opener) noexcept nogil
    cdef void push(self, int action, Tick duration, Tick longest, int opener, bint is_stuck) noexcept nogil
    cdef void place(self) noexcept nogil
    @cython.locals(best=Tick, turn=Tick)
    cdef Tick _awaited(self, int number, Tick start) noexcept nogil
    cdef void _record(self, int number, Tick span) noexcept nogil
    cdef void rewind(self, int size) noexcept nogil
