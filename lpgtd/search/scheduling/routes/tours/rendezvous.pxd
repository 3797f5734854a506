cimport cython

from lpgtd.bits cimport *
from lpgtd.search.scheduling.routes.tours.fleet cimport Call, FleetTours, Gap, Vehicle
from lpgtd.search.scheduling.routes.tours.placement cimport Placement


# A gap that one side of a meeting fits into.
cdef struct Option:
    int vehicle, gap
    int onward  # the leg from the meeting
    Tick earliest, latest  # of the meeting's start
    Tick after, before  # the starts of the calls around the gap
    double price, use


@cython.final
cdef class Rendezvous:
    cdef FleetTours fleet
    cdef Placement placement
    cdef const unsigned char[:, :, ::1] may_meet
    cdef Option[::1] options  # those of the leading side, and then the partner's
    cdef int size, job

    cdef int lead, partner  # the best two options
    cdef readonly double price

    cpdef bint find(self, int job) noexcept nogil
    @cython.locals(lead=Option, partner=Option)
    cpdef bint apply(self) noexcept nogil
    @cython.locals(least=double)
    cdef double _collect(self, int node) noexcept nogil
    cdef bint _fits(self, int vehicle, int gap, int node) noexcept nogil
    @cython.locals(price=double, start=Tick)
    cdef void _try(self, int lead, int partner) noexcept nogil
    cdef double _surcharge(self, int number, int node, Tick start) noexcept nogil
