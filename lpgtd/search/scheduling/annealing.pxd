cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.scheduling.cooling cimport Cooling
from lpgtd.search.scheduling.decoding.decoder cimport Decoder
from lpgtd.search.scheduling.decoding.lists cimport ActivityList
from lpgtd.search.scheduling.decoding.timetable cimport Timetable
from lpgtd.search.scheduling.model.plant cimport Plant
from lpgtd.search.scheduling.neighbourhoods.move cimport Move
from lpgtd.search.scheduling.neighbourhoods.picture cimport Picture
from lpgtd.search.scheduling.neighbourhoods.release cimport release_modes
from lpgtd.search.scheduling.neighbourhoods.roulette cimport Roulette

cdef int PERIOD, RELEASES
cdef long long FIRST_ROUND, LONGEST_ROUND
cdef double HOTTEST, MILDEST, COLDEST, COOL, RUGGED, SMOOTHING, TRUST, TIGHTENING


@cython.final
cdef class Annealer:
    cdef Plant plant
    cdef Decoder decoder
    cdef Timetable table
    cdef Picture picture
    cdef Chance chance
    cdef readonly Cooling cooling  # its lengths are in work
    cdef Roulette roulette  # an arm is a move, and how far modes are released after it
    cdef readonly list moves
    cdef int releases  # arms per move

    cdef readonly ActivityList current, best  # `best` is on time and within the budgets
    cdef ActivityList trial
    cdef double guide  # of the current list
    cdef double heat  # of this round, in units
    cdef double knock_on  # the factor on all temperatures, where costs of time add up
    cdef double cost_before  # of `best`, when the round began
    cdef double strictness  # the price of lateness and overspending, in units
    cdef int infeasible  # tries since the last review, from a list that was late or overspent
    cdef readonly long long tries, accepted
    cdef int tabu
    cdef long long[::1] free_from  # per activity: the value of `accepted` at which it may move

    cdef void _step(self) noexcept
    cdef double _try(self, Move move, int release) noexcept nogil
    cdef double _guide(self) noexcept nogil
    cdef double _penalty(self, ActivityList solution) noexcept nogil
    cpdef double energy(self, ActivityList solution) noexcept nogil
    cdef void _accept(self, double guide) noexcept nogil
    cdef void _review(self) noexcept nogil
    @cython.locals(is_near=bint)
    cdef void _end_round(self) noexcept nogil
    cdef bint _load(self, ActivityList solution) noexcept nogil
    cdef void _begin_round(self, double heat) noexcept nogil
