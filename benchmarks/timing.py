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


def best_times(*calls):
    """The best time of each call, taken in turns so that a busy spell hits them all."""
    first = [best_time(call)[0] for call in calls]
    again = [[best_time(call)[0] for call in calls] for _ in range(2 if max(first) < 3 else 0)]
    return [min(times) for times in zip(first, *again, strict=True)]


def show(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"
