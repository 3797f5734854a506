# Types for the C names of bits.pxd. There is no such module at run time.

FOREVER: int
TICKS_PER_UNIT: float
TOLERANCE: float
INFINITY: float
NAN: float

WHOLE: int
INSTANT: int
START: int
END: int
EVENT: int

CONSTANT: int
FLUENT: int
TIME: int
ADD: int
SUBTRACT: int
MULTIPLY: int
DIVIDE: int
LOOKUP: int

AT_LEAST: int
ABOVE: int
EQUAL: int
UNEQUAL: int
DEFINED: int

AT_START: int
OVER_ALL: int
AT_END: int

def popcount(word: int) -> int: ...
def lowest(word: int) -> int: ...
def bit(fact: int) -> int: ...
def mix(x: int) -> int: ...
def pattern(value: float) -> int: ...
def golden() -> int: ...
def isfinite(x: float) -> bool: ...
def ceil(x: float) -> float: ...
def exp(x: float) -> float: ...
def log(x: float) -> float: ...
def whole(x: float) -> int: ...
def decimal_sum(left: float, right: float) -> float: ...
def on_log_scale(share: float, low: float, high: float) -> float: ...
def span_of(kind: int, duration: int) -> int: ...
