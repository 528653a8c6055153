import itertools
import random

import numpy as np
import pytest

from apps.petrinets.engine import invariants
from apps.petrinets.engine.game import Game
from apps.petrinets.engine.net import Delay, Transition
from apps.petrinets.engine.pnml import read_pnml
from apps.petrinets.engine.reachability import reach
from apps.petrinets.engine.resolving import resolve
from apps.petrinets.engine.structure import check_structure
from benchmarks.repair_shop import repair_shop
from tests.files import public
from tests.petrinets.nets import exponential, fixed, net_of, random_net


def check(net, **options):
    return check_structure(resolve(net), **options)


def minimal_supports(matrix):
    """By brute force: sets of rows whose only dependence is one with all weights positive."""
    found = set()
    for size in range(1, len(matrix) + 1):
        for rows in itertools.combinations(range(len(matrix)), size):
            block = matrix[list(rows)]
            if np.linalg.matrix_rank(block) == size - 1:
                weights = np.linalg.svd(block)[0][:, -1]
                if (weights > 1e-9).all() or (weights < -1e-9).all():
                    found.add(rows)
    return found


@pytest.mark.parametrize("seed", range(12))
def test_invariants_are_the_minimal_ones_that_brute_force_finds(seed):
    shape = (8, 4) if seed % 2 else (4, 8)
    incidence = np.random.default_rng(seed).choice([-2, -1, 0, 0, 1, 2], shape)
    steps = [
        (
            fixed(f"t{t}", 1),
            " -> ".join(
                " ".join(f"{sign * n}*p{p}" for p, n in enumerate(column) if sign * n > 0) for sign in (-1, 1)
            ),
        )
        for t, column in enumerate(incidence.T)
    ]
    resolved = resolve(net_of({f"p{p}": 0 for p in range(shape[0])}, *steps))
    for find, matrix in (
        (invariants.place_invariants, incidence),
        (invariants.transition_invariants, incidence.T),
    ):
        vectors = find(resolved).vectors
        assert sorted(tuple(sorted(vector)) for vector in vectors) == sorted(minimal_supports(matrix))
        assert not any(
            sum(weight * matrix[row] for row, weight in vector.items()).any() for vector in vectors
        )


def test_a_large_shop_has_an_invariant_for_each_machine_and_one_for_the_crews():
    found = invariants.place_invariants(resolve(repair_shop(500, 20)))
    assert (len(found.vectors), found.is_complete) == (501, True)


def test_the_search_for_invariants_gives_up_and_says_so(monkeypatch):
    monkeypatch.setattr(invariants, "MAX_WORK", 50_000)
    steps = [(fixed(f"t{n}", 1), f"a{n} b{n} -> a{(n + 1) % 30} b{(n + 1) % 30}") for n in range(30)]
    assert not invariants.place_invariants(resolve(net_of({}, *steps))).is_complete


def test_a_place_with_a_reset_arc_is_in_no_invariant():
    net = net_of({"a": 2}, (fixed("t", 1), "a -> b"), (fixed("u", 1), "b -> a"), (fixed("lose", 1), "~b ->"))
    assert check(net)["place_invariants"]["count"] == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_reachable_markings_are_those_that_the_token_game_can_reach(seed):
    resolved = resolve(random_net(random.Random(seed), [Delay("untimed")]))
    seen, waiting = {resolved.marking}, [resolved.marking]
    while waiting:
        start = type(resolved)(resolved.net, waiting.pop(), resolved.rules, ())
        for transition in Game(start, 1).enabled:
            game = Game(start, 1)
            game.fire(transition)
            if tuple(game.marking) not in seen:
                seen.add(tuple(game.marking))
                waiting.append(tuple(game.marking))
    assert sorted(map(tuple, reach(resolved).markings.tolist())) == sorted(seen)


def test_a_deadlock_comes_with_a_shortest_way_to_it():
    net = net_of(
        {"ann": 1, "bob": 1, "crane": 1, "pit": 1},
        (fixed("ann_crane", 1), "ann crane -> ann_half"),
        (fixed("ann_done", 1), "ann_half pit -> ann crane pit"),
        (fixed("bob_pit", 1), "bob pit -> bob_half"),
        (fixed("bob_done", 1), "bob_half crane -> bob crane pit"),
        (fixed("never", 1), "2*crane ->"),
    )
    result = check(net)
    assert (result["states"], result["deadlock_count"], result["is_reversible"]) == (4, 1, False)
    assert result["deadlocks"][0]["marking"] == {"ann_half": 1, "bob_half": 1}
    assert result["deadlocks"][0]["firings"] == ["ann_crane", "bob_pit"]
    assert [node["fires"] for node in result["transitions"].values()] == [True] * 4 + [False]
    assert not any(node["is_live"] for node in result["transitions"].values())


def test_an_unbounded_place_is_proved_so_with_the_firings_that_fill_it():
    result = check(
        net_of({"up": 1}, (fixed("fail", 1), "up -> down log"), (fixed("repair", 1), "down -> up"))
    )
    assert [place["is_unbounded"] for place in result["places"].values()] == [False, False, True]
    assert [place["bound"] for place in result["places"].values()] == [1, 1, None]
    assert result["pump"] == ["fail", "repair"]


@pytest.mark.parametrize(
    "steps",
    [
        [(exponential("add", 1), "!5000*pile -> pile")],
        [(exponential("add", 1, guard="#pile < 5000"), "-> pile")],
        [(exponential("add", 1), "-> pile"), (Transition("ship"), "5000*pile ->")],
    ],
    ids=["inhibitor", "guard", "priority"],
)
def test_a_place_that_grows_for_long_and_then_stops_is_bounded(steps):
    result = check(net_of({}, *steps))
    assert (result["is_complete"], result["places"]["pile"]["bound"]) == (True, 5000)


def test_a_net_with_far_too_many_states_is_still_bounded_by_its_invariants():
    result = check(read_pnml(public("pnml/mcc_kanban_pt_02000.pnml").read_bytes()).net, state_limit=30_000)
    assert (result["states"], result["is_complete"]) == (30_000, False)
    assert {place["bound"] for place in result["places"].values()} == {2000}
    assert (result["place_invariants"]["count"], result["transition_invariants"]["count"]) == (6, 5)
