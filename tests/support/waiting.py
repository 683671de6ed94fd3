"""Waiting for other processes, patiently enough for a busy machine."""

import time

PATIENCE = 240


def wait_for(condition, what, seconds=PATIENCE, pause=0.05):
    """The first true value of `condition`. `what` may be a function that gives the words."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what() if callable(what) else what}")
        time.sleep(pause)
    return value
