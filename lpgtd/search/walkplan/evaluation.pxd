cimport cython

from lpgtd.bits cimport *
from lpgtd.search.core.graph cimport ActionGraph
from lpgtd.search.core.states cimport States
from lpgtd.search.core.view cimport TaskView
from lpgtd.search.walkplan.estimates cimport Estimates
from lpgtd.search.walkplan.flaw cimport UNSUPPORTED, Flaw
from lpgtd.search.walkplan.margins cimport Margins
from lpgtd.search.walkplan.needs cimport Needs
from lpgtd.search.walkplan.relaxed cimport RelaxedTimePlan
from lpgtd.search.walkplan.threats cimport Threats
from lpgtd.search.walkplan.weights cimport Weights


@cython.final
cdef class Evaluation:
    cdef TaskView task
    cdef ActionGraph graph
    cdef Margins margins
    cdef Threats threats
    cdef Weights weights
    cdef States states
    cdef Needs needs
    cdef Estimates estimates
    cdef RelaxedTimePlan plan
    cdef Flaw flaw
    cdef Word[::1] lost  # the supported needs that the move takes away

    cdef double insertion(self, int operator, int level, double cutoff) noexcept nogil
    cdef double removal(self, int level, double cutoff) noexcept nogil
    cdef void mark_purpose(self, bint pending) noexcept nogil
    cdef double _saving(self, int level) noexcept nogil
    cdef double _repair(self, bint flaw_remains) noexcept nogil
    @cython.locals(lost=Word)
    cdef void _restore_atoms(self) noexcept nogil
    cdef void _restore_numbers(self) noexcept nogil
    cdef void _support_flawed_level(self) noexcept nogil
    cdef double offset(self, int fact, int level) noexcept nogil
