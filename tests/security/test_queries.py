"""No page, download or API list makes more queries at ten times the data."""

from collections import Counter

from tests.security.plant import Plant


def test_queries_do_not_grow_with_the_study(world, tour):
    large = Plant("damson", world.owner.user, 7_400_000, size=10)
    faults = []
    for route in dict.fromkeys(route for route, _ in tour):
        small_visits = [visit for each, visit in tour if each == route]
        for small, address in zip(small_visits, route.addresses(large), strict=True):
            visit = world.owner.visit("GET", address)
            if visit.status != small.status or len(visit.statements) > len(small.statements):
                sql, count = Counter(sql for sql, _ in visit.statements).most_common(1)[0]
                counts = f"{len(small.statements)} -> {len(visit.statements)}"
                faults.append(f"{visit} {counts}, {count} of … {sql.partition(' FROM ')[2]:.130}")
    assert not faults, "\n".join(faults)
