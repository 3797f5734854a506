cpdef double rounding(double cost) noexcept nogil
