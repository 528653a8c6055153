"""Everything that follows from a survey's answers without chance, as one JSON result."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apps.questionnaires.engine import ranking, ridit, screening
from apps.questionnaires.engine.questionnaire import (
    FOR,
    NO_OPINION,
    RISK,
    SCREENING,
    Dimension,
    Panel,
    Questionnaire,
    count_levels,
)
from apps.questionnaires.engine.reliability import cronbach_alpha

POOLED, ITEM, GROUP = "pooled", "item", "group"


@dataclass(frozen=True)
class Criteria:
    rule: str = screening.LAWSHE
    least_mean: float = 2.5
    confidence: float = 0.9
    limits: ranking.StarLimits = field(default_factory=ranking.StarLimits)
    reference: str = POOLED
    reference_item: str = ""
    significance: float = screening.SIGNIFICANCE
    cvr_table: screening.CvrTable = screening.LAWSHE_TABLE


def analyse(questionnaire: Questionnaire, panel: Panel, criteria: Criteria) -> dict[str, Any]:
    """An item's `passes` is the verdict of the rule or of the stars, and None where there is none."""
    items: list[dict[str, Any]] = [
        {"code": item.code, "text": item.text, "group": item.group, "passes": None, "dimensions": {}}
        for item in questionnaire.items
    ]
    blocks = list(zip(questionnaire.dimensions, panel.answers, strict=True))
    dimensions, means = {}, []
    for index, (dimension, answers) in enumerate(blocks):
        counts = panel.counts(index)
        reference = _reference(questionnaire, criteria, counts, answers[panel.in_reference])
        means.append(ridit.mean_ridits(counts, reference))
        scores = dimension.scores
        for item, row, mean in zip(items, counts, means[-1], strict=True):
            estimate = ridit.interval(mean, int(row.sum()))
            item["dimensions"][dimension.key] = {
                "counts": row.tolist(),
                **asdict(screening.summarise(row, scores)),
                "mean_ridit": asdict(estimate) if estimate else None,
            }
        test = ridit.kruskal_wallis(counts)
        dimensions[dimension.key] = {
            "name": dimension.name,
            "role": dimension.role,
            "answers": int(counts.sum()),
            "reference_answers": int(reference.sum()),
            "ridits": [_number(value) for value in ridit.ridits(reference)],
            "kruskal_wallis": asdict(test) if test else None,
            "alpha": asdict(cronbach_alpha([(dimension, answers)])),
        }
    result = {
        "kind": questionnaire.kind,
        "criteria": asdict(criteria),
        "respondents": panel.respondents,
        "most_tallied": max((int(each.sum(axis=1).max(initial=0)) for each in panel.tallies), default=0),
        "alpha": asdict(cronbach_alpha(blocks)),
        "dimensions": dimensions,
        "items": items,
    }
    if questionnaire.kind == SCREENING and questionnaire.dimensions:
        for item in items:
            item.update(_screen(questionnaire.dimensions[0], item, criteria))
    if questionnaire.kind == RISK and questionnaire.consequences:
        weights = ranking.choose_weights(questionnaire, panel.weights)
        keys = [dimension.key for dimension in questionnaire.consequences]
        result["weights"] = {
            **asdict(weights),
            "values": dict(zip(keys, weights.values.tolist(), strict=True)),
        }
        _add_ranking(
            items, ranking.rank_items(questionnaire, means, weights.values, criteria.limits), criteria
        )
    return result


def _reference(
    questionnaire: Questionnaire, criteria: Criteria, counts: NDArray[np.int64], group: NDArray[np.uint8]
) -> NDArray[np.int64]:
    if criteria.reference == ITEM:
        return counts[questionnaire.item_index[criteria.reference_item]]
    if criteria.reference == GROUP:
        return count_levels(group, counts.shape[1]).sum(axis=0)
    return counts.sum(axis=0)


def _screen(dimension: Dimension, item: dict[str, Any], criteria: Criteria) -> dict[str, Any]:
    figures = item["dimensions"][dimension.key]
    counted = list(zip(dimension.levels, figures["counts"], strict=True))
    agreeing = sum(count for level, count in counted if level.stance == FOR)
    panel = sum(count for level, count in counted if level.stance != NO_OPINION)
    scores = screening.Scores(figures["count"], figures["mean"], figures["deviation"])
    rules = {
        screening.LAWSHE: screening.lawshe(agreeing, panel, criteria.cvr_table, criteria.significance),
        screening.EXACT: screening.exact(agreeing, panel, criteria.significance),
        screening.MEAN_SCORE: screening.mean_score(scores, criteria.least_mean, criteria.confidence),
    }
    return {
        "agreeing": agreeing,
        "panel": panel,
        "cvr": screening.content_validity_ratio(agreeing, panel),
        "rules": {name: asdict(verdict) for name, verdict in rules.items()},
        "passes": rules[criteria.rule].passes,
    }


def _add_ranking(items: list[dict[str, Any]], ranked: ranking.Ranking, criteria: Criteria) -> None:
    for index, item in enumerate(items):
        risk = _number(ranked.risk[index])
        item.update(
            consequence=_number(ranked.consequence[index]),
            risk=risk,
            rank=None if risk is None else int(ranked.rank[index]),
            stars=int(ranked.stars[index]),
            passes=None if risk is None else bool(ranked.stars[index] >= criteria.limits.least_stars),
        )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
