cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.chance cimport Chance
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.estimates cimport Estimates
from lpgtd.search.walkplan.evaluation cimport Evaluation
from lpgtd.search.walkplan.flaw cimport CLASH, UNSCHEDULED, UNSUPPORTED, Flaw
from lpgtd.search.walkplan.margins cimport Margins
from lpgtd.search.walkplan.needs cimport Needs
from lpgtd.search.walkplan.reachability cimport Reachability
from lpgtd.search.walkplan.shortlist cimport Shortlist

cdef int MOST_REMOVALS, MOST_MOVES, MOST_RATINGS, MOST_TIES, FEW_COPIES, MOST_COPIES
cdef double NEAR_TIE, CLOSE


@cython.final
cdef class Neighbourhood:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Margins margins
    cdef Needs needs
    cdef Reachability reachability
    cdef Estimates estimates
    cdef Flaw flaw
    cdef Evaluation evaluation
    cdef Chance chance
    cdef Shortlist shortlist

    # How many insertions one step keeps, and how many reachability tables it may compute:
    cdef int all_insertions, most_insertions  # by the settings, and in this try
    cdef double all_tables, tables
    cdef double share  # of the full effort, in this try

    # Moves: first the insertions, by rising rating, and then the removals, whose operator is -1.
    cdef int size, insertions
    cdef int[::1] operator, level
    cdef double[::1] rating
    cdef int removals_seen

    # Per operator: the step until which it may not be inserted, or removed.
    cdef long long[::1] no_insertion, no_removal
    cdef long long step
    cdef bint heed_tabu

    cdef Word[::1] mutex  # what is mutex with the flaw; all zero between uses
    cdef double[::1] last_rating  # per achiever of the flaw: its rating at the level before

    cdef void narrow(self, double share) noexcept nogil
    cdef void build(self) noexcept nogil
    cdef void _build(self) noexcept nogil
    cdef void _repair_atom(self) noexcept nogil
    cdef void _repair_comparison(self) noexcept nogil
    cdef int _last_reset(self, int fluent) noexcept nogil
    cdef int _last_blocker(self) noexcept nogil
    cdef bint _blocks(self, int level) noexcept nogil
    cdef void _add_insertions(self, int first) noexcept nogil
    @cython.locals(full=bint)
    cdef void _add_insertions_at(self, int level) noexcept nogil
    cdef void _add_insertion(self, int operator, int level, double rating) noexcept nogil
    cdef void _add_removal(self, int level) noexcept nogil
    cdef int best(self) noexcept nogil
    cdef int copies(self, int operator, int level) noexcept nogil
    cdef int at_random(self) noexcept nogil
