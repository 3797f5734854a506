cimport cython

cdef Py_ssize_t _CHECK_EVERY, _MOST_DIGITS


@cython.locals(current=list, groups=list, outer=list, group=list, start=Py_ssize_t, end=Py_ssize_t,
               letter=Py_UCS4)
cpdef list scan(str text)


@cython.final
cdef class PlainFacts:
    cdef dict predicates, functions
    cdef object atoms, values

    @cython.locals(place=Py_ssize_t)
    cpdef Py_ssize_t take(self, list facts, Py_ssize_t first) except -1
    cdef bint _take_atom(self, list fact) except -1
    @cython.locals(values=dict, value=object)
    cdef bint _take_value(self, list fact) except -1


@cython.locals(fitting=list, objects=dict, terms=list, place=Py_ssize_t)
cdef tuple _terms(list group, dict symbols)
@cython.locals(points=Py_ssize_t, letter=Py_UCS4)
cdef bint _is_decimal(str word) except -1
