"""What a reader of a comparison should be told, as codes and numbers."""

from typing import Any

from .model import Part, Policy

# Fewer failures than this in all the runs together, and a normal interval is only rough.
FEW_FAILURES = 30
# A replacement can chance on a degraded part. Below this share of failures, that is no reason to schedule
# one.
NEGLIGIBLE_SHARE = 0.01


def findings(
    strategies: list[tuple[Part, Policy]], rows: list[dict[str, Any]], runs: int
) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    parts = {part for part, _ in strategies}
    # Failure comes a P-F interval after the end of life, so a longer one is a longer life too.
    pf_intervals = [part.pf_interval for part in parts]
    pf_differs = max(pf_intervals) - min(pf_intervals) > NEGLIGIBLE_SHARE * min(p.life.mean for p in parts)
    if pf_differs or len({(part.life, part.hidden) for part in parts}) > 1:
        found.append({"code": "lives_differ"})
    scheduled = [
        (part, policy.replacement_interval) for part, policy in strategies if policy.replacement_interval
    ]
    if scheduled and all(replacement_is_futile(part, interval) for part, interval in scheduled):
        young = all(not part.life.has_constant_rate for part, _ in scheduled)
        found.append({"code": "replacement_harms" if young else "replacement_cannot_help"})

    inspected = [row for row in rows if row["inspection_interval"]]
    if inspected and not any(part.hidden for part in parts):
        if all(part.pf_interval == 0 or part.detection == 0 for part in parts):
            found.append({"code": "inspection_cannot_help"})
        elif 0 < (caught := max(map(_share_caught, inspected))) < 0.5:
            found.append({"code": "inspection_too_rare", "share": caught})

    if all(part.failure_cost == part.downtime_cost == 0 for part in parts):
        found.append({"code": "failures_cost_nothing"})
    if min(row["failures"]["value"] for row in rows) * runs < FEW_FAILURES:
        found.append({"code": "few_failures"})
    return found


def replacement_is_futile(part: Part, interval: float) -> bool:
    """A new part is no better than an old one, and a replacement is no test for a hidden failure either."""
    wears_out = part.life.distribution == "lognormal" or part.life.shape > 1
    return not wears_out and not part.hidden and part.pf_interval < NEGLIGIBLE_SHARE * interval


def _share_caught(row: dict[str, Any]) -> float:
    caught, failed = row["condition_replacements"]["value"], row["failures"]["value"]
    return caught / (caught + failed) if caught else 0.0
