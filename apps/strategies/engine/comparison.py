"""Strategies side by side, as queued work: `count_parts`, `run_part` and `combine` over one JSON input.

The input has `replications`, `engine`, `strategies` (each a `name`, `part`, `policy` and whether it
is `current`) and `trees` (each a `code`, `name`, `tree` and `mission_time`), whose events name the
`component`. A sweep adds `grid`: a `part`, a `replacement_basis`, `inspection_intervals` and
`replacement_intervals`.

The result's `strategies` are run-to-failure, then the named ones, then the grid, row by row of replacement.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from apps.jobs.engine import Part as JobPart
from apps.problems import Problem

from .fast import simulate
from .findings import findings
from .model import RUN_TO_FAILURE, Part, Policy, check_simulation, lives_per_run
from .net import simulate_net
from .outcome import NONE_SEEN, Floats
from .ranking import Figures
from .risk import top_probabilities

ENGINES = {"fast": simulate, "net": simulate_net}

MOST_STRATEGIES = 2_600
# The cost and the exposure of every run are kept until the end, to pair them.
MOST_RUNS_IN_ALL = 2_000_000
# A step is a life on the fast path and a firing on the net: either takes about a tenth of a microsecond.
MOST_STEPS = 3e10
STEPS_PER_PART = 1e7
MOST_PARTS = 16


@dataclass(frozen=True)
class Candidate:
    name: str
    role: str  # run_to_failure, current, named or grid
    part: Part
    policy: Policy


@dataclass(frozen=True, eq=False)
class Simulated:
    measures: dict[str, dict[str, float]]
    cost: Floats
    exposure: Floats


def candidates_of(document: dict[str, Any]) -> list[Candidate]:
    candidates = [
        Candidate(
            entry["name"],
            "current" if entry["current"] else "named",
            Part.from_json(entry["part"]),
            Policy.from_json(entry["policy"]),
        )
        for entry in document["strategies"]
    ]
    if grid := document.get("grid"):
        part = Part.from_json(grid["part"])
        candidates += [
            Candidate("", "grid", part, Policy(inspection, replacement, grid["replacement_basis"]))
            for replacement in grid["replacement_intervals"]
            for inspection in grid["inspection_intervals"]
        ]
    if not candidates:
        raise Problem("There is no strategy to simulate.")
    reference = next((c for c in candidates if c.role == "current"), candidates[0])
    return [Candidate("", "run_to_failure", reference.part, RUN_TO_FAILURE), *candidates]


def steps_per_run(part: Part, policy: Policy, engine: str) -> float:
    if engine == "fast":
        return 2 + lives_per_run(part, policy)
    return 3 * (
        lives_per_run(part, policy) + sum(part.horizon / every for every in policy.intervals.values())
    )


def check_steps(steps: float) -> None:
    if steps > MOST_STEPS:
        raise Problem(
            "This is %(times).1f times the most work that one simulation may take. Use fewer runs or a "
            "shorter horizon.",
            times=steps / MOST_STEPS,
            where="replications",
        )


def check(document: dict[str, Any]) -> float:
    """Raises whatever would stop the comparison. Gives its steps."""
    candidates, runs = candidates_of(document), document["replications"]
    if len(candidates) > MOST_STRATEGIES or len(candidates) * runs > MOST_RUNS_IN_ALL:
        raise Problem(
            "%(strategies)s strategies of %(runs)s runs each are too many. The most is %(most)s strategies,"
            " and %(all)s runs in all.",
            strategies=len(candidates),
            runs=runs,
            most=f"{MOST_STRATEGIES:,}",
            all=f"{MOST_RUNS_IN_ALL:,}",
            where="replications",
        )
    reference = candidates[0].part
    for candidate in candidates:
        check_simulation(candidate.part, candidate.policy, runs)
        if (candidate.part.horizon, candidate.part.discount_rate) != (
            reference.horizon,
            reference.discount_rate,
        ):
            raise Problem(
                "Costs can only be compared over one horizon at one discount rate. Give all the strategies "
                "of this component the same."
            )
    steps = runs * sum(steps_per_run(c.part, c.policy, document["engine"]) for c in candidates)
    check_steps(steps)
    return steps


def count_parts(document: dict[str, Any]) -> int:
    return int(min(1 + check(document) // STEPS_PER_PART, MOST_PARTS, len(candidates_of(document))))


def run_part(document: dict[str, Any], share: JobPart) -> list[Simulated]:
    """A share of the strategies, each with all of its runs."""
    candidates = candidates_of(document)
    numbers = share.share_of(len(candidates))
    simulated = []
    for number in numbers:
        simulated.append(simulate_candidate(document, candidates[number], share.seed))
        share.report(len(simulated) / len(numbers))
    return simulated


def simulate_candidate(
    document: dict[str, Any], candidate: Candidate, seed: int, first_run: int = 0
) -> Simulated:
    engine = ENGINES[document["engine"]]
    outcome = engine(candidate.part, candidate.policy, document["replications"], seed, first_run)
    measures = {name: asdict(estimate) for name, estimate in outcome.estimates().items()}
    return Simulated(measures, outcome.runs["cost"], outcome.exposure)


def combine(document: dict[str, Any], parts: list[list[Simulated]]) -> dict[str, Any]:
    return summarise(document, candidates_of(document), [simulated for part in parts for simulated in part])


def compare(document: dict[str, Any], seed: int) -> dict[str, Any]:
    """All in this process."""
    check(document)
    return combine(document, [run_part(document, JobPart(seed=seed))])


def summarise(
    document: dict[str, Any], candidates: list[Candidate], simulated: list[Simulated]
) -> dict[str, Any]:
    """The first candidate is run-to-failure."""
    cost = Figures.of_means(np.array([each.cost for each in simulated]))
    exposure = Figures.of_means(np.array([each.exposure for each in simulated]))
    current = next((i for i, candidate in enumerate(candidates) if candidate.role == "current"), None)
    rows: list[dict[str, Any]] = [
        {
            "name": candidate.name,
            "role": candidate.role,
            **candidate.policy.to_json(),
            **each.measures,
            "trees": [],
        }
        for candidate, each in zip(candidates, simulated, strict=True)
    ]
    _add(rows, "cost_deviation", cost.spreads().tolist())
    _add(rows, "cost_over_run_to_failure", (cost - cost.of(0)).estimates())
    if current is not None:
        _add(rows, "cost_over_current", (cost - cost.of(current)).estimates())

    trees = []
    hidden = [candidate.part.hidden for candidate in candidates]
    for linked in document["trees"]:
        top = exposure.through(*top_probabilities(linked, document["component"], exposure.values, hidden))
        improvement = (top.of(0) - top) / top.of(0) * 100
        performance = improvement / cost * 1e6
        entries: list[dict[str, Any]] = [{} for _ in rows]
        _add(entries, "probability", top.estimates(0, 1))
        _add(entries, "improvement", improvement.estimates(high=100))
        # Of one run against a known baseline, which is how a figure from a single run has to be read.
        _add(
            entries,
            "improvement_deviation",
            [100 * x / top.values[0] if top.values[0] else None for x in top.spreads()],
        )
        _add(entries, "performance", performance.estimates())
        _allow_for_unseen_failures(document, linked, candidates, exposure, entries)
        if current is not None:
            _add(entries, "improvement_over_current", (improvement - improvement.of(current)).estimates())
        for row, entry in zip(rows, entries, strict=True):
            row["trees"].append({"tree": linked["code"], **entry})
        rankings = {"improvement": (improvement * -1).ranking(), "performance": (performance * -1).ranking()}
        trees.append({**{key: linked[key] for key in ("code", "name", "mission_time")}, "rankings": rankings})

    return {
        **{key: document[key] for key in ("replications", "engine")},
        "part": candidates[0].part.to_json(),
        "grid": document.get("grid"),
        "strategies": rows,
        "trees": trees,
        "rankings": {"cost": cost.ranking(), "failures": _by_failures(exposure, hidden)},
        "findings": findings([(c.part, c.policy) for c in candidates], rows, document["replications"]),
    }


def _allow_for_unseen_failures(
    document: dict[str, Any],
    linked: dict[str, Any],
    candidates: list[Candidate],
    exposure: Figures,
    entries: list[dict[str, Any]],
) -> None:
    """Runs without a failure show no scatter, but are no proof that the probability is known exactly.

    Their interval reaches to the most failures that could have gone unseen, a hidden one lasting at worst for
    the whole horizon.
    """
    unseen = np.flatnonzero(exposure.values == 0)
    if not len(unseen):
        return
    parts = [candidates[number].part for number in unseen]
    most = np.array([NONE_SEEN / document["replications"] / (1 if p.hidden else p.horizon) for p in parts])
    tops, _ = top_probabilities(linked, document["component"], most, [part.hidden for part in parts])
    baseline = entries[0]["probability"]["value"]
    for number, top in zip(unseen.tolist(), tops.tolist(), strict=True):
        ends = {
            "probability": top,
            "improvement": 100 * (1 - top / baseline) if number and baseline else None,
        }
        for key, end in ends.items():
            if end is not None and (estimate := entries[number][key]):
                estimate.update(low=min(estimate["low"], end), high=max(estimate["high"], end))


def _by_failures(exposure: Figures, hidden: list[bool]) -> dict[str, Any]:
    """A rate and a share of time cannot be ranked together."""
    return exposure.ranking() if len(set(hidden)) == 1 else {"order": [], "contenders": []}


def _add(rows: list[dict[str, Any]], key: str, estimates: list[Any]) -> None:
    for row, estimate in zip(rows, estimates, strict=True):
        row[key] = estimate
