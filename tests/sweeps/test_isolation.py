import os
import signal
import time

import psutil

from lpgtd_ray.sweep.isolation import isolated


def test_the_last_value_comes_back_from_another_process():
    ending = isolated(lambda: [0, os.getpid()], 30, 4096)
    assert ending.last not in (0, None, os.getpid())
    assert ending.failure is None
    assert ending.memory_mb > 1


def test_a_crash_keeps_what_came_before_it():
    def work():
        yield "a plan"
        os.kill(os.getpid(), signal.SIGKILL)

    ending = isolated(work, 30, 4096)
    assert ending.last == "a plan"
    assert ending.failure[0] == "crash"
    assert "signal 9" in ending.failure[1]


def test_a_hang_is_killed():
    assert isolated(lambda: [time.sleep(60)], 0.1, 4096).failure[0] == "out_of_time"


def test_growth_is_killed():
    def work():
        hoard = b"x" * int((limit + 50) * 2**20)
        time.sleep(60)
        yield len(hoard)

    limit = psutil.Process().memory_info().rss / 2**20 + 50
    assert isolated(work, 30, limit).failure[0] == "out_of_memory"
