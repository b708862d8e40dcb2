"""Searches that are cancelled at a chosen step, which does not depend on the machine's speed."""

import threading
from itertools import count

from optdesign.optimisation.solve import optimise


class Countdown(threading.Event):
    """An event that is set once it has been looked at so many times."""

    def __init__(self, looks):
        super().__init__()
        self.allowed, self.looks = looks, count()

    def is_set(self):
        return next(self.looks) >= self.allowed


def checks_made(study):
    optimise(study, 0, cancel=(never := Countdown(float("inf"))))
    return next(never.looks)


def stopped_after(study, looks):
    return optimise(study, 0, cancel=Countdown(looks))
