cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.chains.insertion cimport Insertion
from lpgtd.search.scheduling.routes.chains.itinerary cimport Itinerary
from lpgtd.search.scheduling.routes.chains.labels cimport Label
from lpgtd.search.scheduling.routes.chains.visits cimport Visits
from lpgtd.search.scheduling.routes.network cimport RouteNetwork


@cython.final
cdef class Splice:
    cdef RouteNetwork net
    cdef Visits visits
    cdef Insertion insertion
    cdef Itinerary held  # the entries that are being put off
    cdef int[::1] route_mark, job_mark  # equal to `mark` for those of the entries put off
    cdef int mark

    @cython.locals(last=Label, fitted=bint)
    cdef int apply(self, Itinerary plan, int label) noexcept nogil
    cdef int _put_off(self, Itinerary plan, int first, int end) noexcept nogil
