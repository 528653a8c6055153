"""The scales that a new survey starts with. Each function gives its words in the active language."""

from collections.abc import Callable

from django.db import models
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from apps.questionnaires.engine.questionnaire import (
    AGAINST,
    CONSEQUENCE,
    FACTORS,
    FOR,
    FREQUENCY,
    NO_OPINION,
    RISK,
    SCREENING,
    Dimension,
    Level,
)


class Preset(models.TextChoices):
    SUITABILITY = "suitability", _("Screening: is each item suitable for analysis? (five levels)")
    INFLUENCE = "influence", _("Screening: does each item influence safety? (three levels)")
    RISK = "risk", _("Risk rating: each item's consequences and frequency")
    FACTOR_LEVELS = "factor_levels", _("Factor scoring for risk monitoring, on five levels")
    FACTOR_SCORES = "factor_scores", _("Factor scoring for risk monitoring, from 1 to 100")


def _suitability() -> list[Dimension]:
    levels = (
        Level(gettext("Very unsuitable"), 1),
        Level(gettext("Unsuitable"), 2),
        Level(gettext("No opinion"), 3, stance=NO_OPINION),
        Level(gettext("Suitable"), 4, stance=FOR),
        Level(gettext("Very suitable"), 5, stance=FOR),
    )
    prompt = gettext("Is this failure suitable for further analysis?")
    return [Dimension("suitability", gettext("Suitability"), SCREENING, levels, prompt=prompt)]


def _influence() -> list[Dimension]:
    levels = (
        Level(gettext("Not influential"), 1, stance=AGAINST),
        Level(gettext("No opinion"), 2, stance=NO_OPINION),
        Level(gettext("Influential"), 3, stance=FOR),
    )
    prompt = gettext("Does this influence safety?")
    return [Dimension("influence", gettext("Influence"), SCREENING, levels, prompt=prompt)]


def _rated(key: str, name: str, prompt: str, *definitions: str) -> Dimension:
    labels = [
        pgettext("level", "Negligible"),
        pgettext("level", "Low"),
        pgettext("level", "Medium"),
        pgettext("level", "High"),
    ]
    levels = tuple(
        Level(label, place, text)
        for place, (label, text) in enumerate(zip(labels, definitions, strict=True), 1)
    )
    return Dimension(key, name, FREQUENCY if key == FREQUENCY else CONSEQUENCE, levels, prompt=prompt)


def _risk() -> list[Dimension]:
    return [
        _rated(
            "safety",
            gettext("Safety"),
            gettext("How badly could people be hurt?"),
            gettext("No injury"),
            gettext("Minor injury"),
            gettext("Serious injury"),
            gettext("Death"),
        ),
        _rated(
            "operations",
            gettext("Operations"),
            gettext("How far would service or production suffer?"),
            gettext("No noticeable effect"),
            gettext("A short delay"),
            gettext("A long delay or reduced output"),
            gettext("A shutdown"),
        ),
        _rated(
            "environment",
            gettext("Environment"),
            gettext("How far would the surroundings suffer?"),
            gettext("No effect"),
            gettext("A slight effect nearby"),
            gettext("A marked effect nearby"),
            gettext("A wide or lasting effect"),
        ),
        _rated(
            "finance",
            gettext("Finance"),
            gettext("What would it cost to put right?"),
            gettext("Routine upkeep"),
            gettext("A minor repair"),
            gettext("A major repair"),
            gettext("Replacing major equipment"),
        ),
        _rated(
            FREQUENCY,
            gettext("Frequency"),
            gettext("How often does it happen?"),
            gettext("About once in ten years, or less"),
            gettext("About once a year"),
            gettext("About once a month"),
            gettext("About once a week, or more"),
        ),
    ]


def _factors(numeric: bool) -> list[Dimension]:
    labels = [
        pgettext("level", "Very low"),
        pgettext("level", "Low"),
        pgettext("level", "Medium"),
        pgettext("level", "High"),
        pgettext("level", "Very high"),
    ]
    levels = tuple(Level(label, score) for label, score in zip(labels, (10, 30, 50, 70, 90), strict=True))
    questions = [
        ("importance", gettext("Importance"), gettext("How much does this factor matter to safety?")),
        ("severity", gettext("Severity"), gettext("How grave are the consequences when it fails?")),
        (
            "detection",
            gettext("Difficulty of detection"),
            gettext("How hard is it to notice a fault in time?"),
        ),
    ]
    return [Dimension(key, name, key, levels, numeric, prompt=prompt) for key, name, prompt in questions]


#: The kind of survey, its dimensions, and its settings other than the defaults.
PRESETS: dict[str, tuple[str, Callable[[], list[Dimension]], dict[str, object]]] = {
    Preset.SUITABILITY: (SCREENING, _suitability, {"least_mean": 4}),
    Preset.INFLUENCE: (SCREENING, _influence, {"rule": "mean_score"}),
    Preset.RISK: (RISK, _risk, {}),
    Preset.FACTOR_LEVELS: (FACTORS, lambda: _factors(numeric=False), {}),
    Preset.FACTOR_SCORES: (FACTORS, lambda: _factors(numeric=True), {}),
}
