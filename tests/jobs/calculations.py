"""A stand-in analysis, whose subject's name says how it behaves.

A child process imports this without Django.
"""

import os
import time

import numpy as np

from apps.problems import Problem

DRAWS = 60


def draw(frozen, part):
    match frozen["name"]:
        case "refuses":
            raise Problem("Gate %(gate)s has no inputs.", gate="E1")
        case "breaks":
            raise KeyError("private detail")
        case "dawdles":
            time.sleep(1)
        case "pauses":
            drawn = part.bookmark or []
            for run in part.share_of(DRAWS)[len(drawn) :]:
                drawn.append(np.random.default_rng([part.seed, run]).random())
                part.give_way(drawn)
            return drawn
        case "dies":
            os._exit(1)
        case "hangs" | "grows":
            held = np.ones(2**26 if frozen["name"] == "grows" else 1)
            part.report(0.5)
            time.sleep(60)
            return held
    return [np.random.default_rng([part.seed, run]).random() for run in part.share_of(DRAWS)]


def gather(frozen, outputs):
    return {"draws": np.concatenate(outputs), "endless": np.inf}
