cimport cython


@cython.final
cdef class Meter:
    cdef readonly long long spent
    cdef long long next_check  # the value of `spent` at which the deadline is checked again
    cdef bint halted
    cdef object interruption  # what the check raised, while `halted`

    cdef bint must_halt(self) noexcept nogil
    cdef void _check_deadline(self) noexcept
