"""How a call is timed."""

import time


def best_time(call, budget=0.5, least=3):
    """The shortest processor time of repeated calls, and the last result.

    Calls go on for `budget` seconds, and at least `least` times unless each takes seconds.
    """
    times = []
    while sum(times) < budget or (len(times) < least and sum(times) < 4):
        started = time.process_time()
        result = call()
        times.append(time.process_time() - started)
    return min(times), result


def show(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"
