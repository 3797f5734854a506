# Bitsets, hashes, small formulas and the Task's constants, inlined into every compiled module.
# bits.pyi gives the same names their types for mypy.

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

ctypedef uint64_t Word
ctypedef int64_t Tick

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define lpgtd_popcount(x) ((int)__popcnt64(x))
    #define lpgtd_lowest(x) ((int)_tzcnt_u64(x))
    #else
    #define lpgtd_popcount __builtin_popcountll
    #define lpgtd_lowest __builtin_ctzll
    #endif
    #define LPGTD_FOREVER (1LL << 60)
    #define LPGTD_TICKS 1e6
    #define LPGTD_TOLERANCE 1e-9
    """
    int popcount "lpgtd_popcount" (Word word) noexcept nogil
    int lowest "lpgtd_lowest" (Word word) noexcept nogil
    const Tick FOREVER "LPGTD_FOREVER"
    const double TICKS_PER_UNIT "LPGTD_TICKS"
    const double TOLERANCE "LPGTD_TOLERANCE"

cdef extern from "<math.h>" nogil:
    const double INFINITY
    const double NAN
    bint isfinite(double x)
    double ceil(double x)
    double fabs(double x)
    double rint(double x)
    double exp(double x)
    double log(double x)

# The enumerations of lpgtd.task.
cdef enum:
    WHOLE, INSTANT, START, END, EVENT
cdef enum:
    CONSTANT, FLUENT, TIME, ADD, SUBTRACT, MULTIPLY, DIVIDE, LOOKUP
cdef enum:
    AT_LEAST, ABOVE, EQUAL, UNEQUAL, DEFINED
cdef enum:
    AT_START, OVER_ALL, AT_END


cdef inline Word bit(Py_ssize_t fact) noexcept nogil:
    """The fact's mask within word `fact >> 6`."""
    return (<Word>1) << (fact & 63)


cdef inline Word mix(Word x) noexcept nogil:
    """The finaliser of SplitMix64 (Steele, Lea and Flood 2014)."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline Word golden() noexcept nogil:
    return 0x9E3779B97F4A7C15ULL


cdef inline Word pattern(double value) noexcept nogil:
    """The bits of a number, for hashing."""
    cdef Word bits = 0
    value += 0.0  # turns -0.0 into 0.0
    memcpy(&bits, &value, sizeof(bits))
    return bits


cdef inline long long whole(double x) noexcept nogil:
    """Rounds toward zero."""
    return <long long>x


cdef inline double decimal_sum(double left, double right) noexcept nogil:
    """The kernel's copy of `decimal_sum` in lpgtd.grounding.core.expressions."""
    cdef double total = left + right, size = max(fabs(left), fabs(right)), scale, rounded
    if size < 1e4:
        return total
    scale = 1e6 if size < 1e9 else 1e3 if size < 1e12 else 1e2 if size < 1e13 else 1.0
    rounded = rint(total * scale) / scale
    return rounded if fabs(rounded - total) <= 4.5e-16 * size else total


cdef inline double on_log_scale(double share, double low, double high) noexcept nogil:
    """The number that lies this share of the way from `low` to `high`."""
    return low * exp(share * log(high / low))


cdef inline Tick span_of(int kind, Tick duration) noexcept nogil:
    """The time between an action's first and last accesses. A START leaves the last to its END."""
    return 0 if kind == START else duration
