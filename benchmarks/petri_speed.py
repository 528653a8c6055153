"""The Petri-net simulator against SimPy, and against itself as the net and the horizon grow.

    python -m benchmarks.petri_speed

Times are CPU times, the best of several turns taken in alternation, so the ratios hold on a busy machine.
"""

import random
import time
import tracemalloc
from collections.abc import Callable, Generator
from typing import Any

import psutil
import simpy

from apps.petrinets.engine.experiments import analyse
from apps.petrinets.engine.resolving import resolve
from apps.petrinets.engine.settings import Settings
from apps.petrinets.engine.simulation import Simulator
from benchmarks.repair_shop import MEAN_LIFE, MEAN_REPAIR, repair_shop

TURNS = 7

Model = Callable[[], int]
"""Runs once, and gives the number of repairs."""


def horizon_for(repairs: int, machines: int, crews: int) -> float:
    return repairs / min(machines / (MEAN_LIFE + MEAN_REPAIR), crews / MEAN_REPAIR)


def simpy_shop(machines: int, crews: int) -> Model:
    def run() -> int:
        environment, generator, repairs = simpy.Environment(), random.Random(1), 0
        pool = simpy.Resource(environment, crews)

        def machine() -> Generator[Any, Any, None]:
            nonlocal repairs
            while True:
                yield environment.timeout(generator.expovariate(1 / MEAN_LIFE))
                with pool.request() as crew:
                    yield crew
                    yield environment.timeout(generator.expovariate(1 / MEAN_REPAIR))
                repairs += 1

        for _ in range(machines):
            environment.process(machine())
        environment.run(horizon_for(20_000, machines, crews))
        return repairs

    return run


def net_shop(machines: int, crews: int) -> Model:
    simulator = Simulator(resolve(repair_shop(machines, crews)))
    simulator.run(1, 1, range(1))
    horizon = horizon_for(1_000_000, machines, crews)
    return lambda: int(simulator.run(horizon, 1, range(1)).firings[0, 2::3].sum())


def repairs_per_second(*models: Model) -> list[float]:
    best = [0.0] * len(models)
    for _ in range(TURNS):
        for index, model in enumerate(models):
            started = time.process_time()
            best[index] = max(best[index], model() / (time.process_time() - started))
    return best


def main() -> None:
    for machines, crews, target in ((10, 2, 40), (100, 20, 20)):
        ours, theirs = repairs_per_second(net_shop(machines, crews), simpy_shop(machines, crews))
        print(
            f"{machines} machines, {crews} crews: {ours:,.0f} repairs/s against SimPy's {theirs:,.0f}: "
            f"{ours / theirs:.0f} times (target {target})"
        )
    small, large, jammed = repairs_per_second(net_shop(10, 2), net_shop(1000, 200), net_shop(1000, 2))
    print(
        f"A firing with 1,000 machines and 200 crews costs {small / large:.2f} times one with 10 (target 3)"
    )
    print(f"With 1,000 machines queueing for 2 crews, {small / jammed:.2f} times")
    for horizon in (1e4, 1e6, 1e8):
        tracemalloc.start()
        analyse(repair_shop(10, 2), Settings(horizon=horizon, replications=2))
        peak, resident = tracemalloc.get_traced_memory()[1], psutil.Process().memory_info().rss
        tracemalloc.stop()
        print(f"Horizon {horizon:.0e}: {peak / 1e3:.0f} kB at the peak, {resident / 1e6:.0f} MB resident")


if __name__ == "__main__":
    main()
