"""The command line."""

import os
import time

STARTED = time.monotonic()  # time limits count from here

# We use no linear algebra, and starting a BLAS thread per core costs more than a small problem.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
