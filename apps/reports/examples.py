"""The published case studies, which everyone signed in can read and copy."""

from collections.abc import Collection
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction

from apps.studies.models import Study, TimeUnit
from apps.studies.registry import example_parts


@dataclass(frozen=True)
class Example:
    slug: str
    name: str
    time_unit: str
    currency: str
    paragraphs: tuple[str, ...]


TRANSLATED = "The English names are model-translated."
EXAMPLES = (
    Example(
        "metro-emu",
        "Taipei Metro high-capacity trains",
        TimeUnit.HOUR,
        "NT$",
        (
            "A full RCM study of a metro train, from 78 functional failures to simulated maintenance "
            "strategies. The figures come from a National Chiao Tung University master's thesis.",
            "The risk survey's tallies are reconstructed: the thesis prints mean ridits, not answers. These "
            "counts reproduce all 275 of them to six decimals and its five Kruskal-Wallis statistics to "
            "four; in a few rows other counts would too. There are no individual answers, so there is no "
            "Cronbach's alpha.",
            "The fault trees follow the printed Boolean equations, and the labels of their intermediate "
            "gates are inferred.",
            "The thesis gives no quantities, risk limits or budget, and no strategy for the anchorage. The "
            "plan here assumes one of each of the four simulated components, and that no top event may be "
            "likelier than today. It is free to drop the thesis's scheduled replacements, which prevent "
            "nothing.",
            TRANSLATED,
        ),
    ),
    Example(
        "concrete-bridge",
        "Concrete bridge",
        TimeUnit.YEAR,
        "NT$",
        (
            "The unavailability of a bridge by fault tree and Markov repair model, from a Taiwanese paper.",
            "Every component fails at 1e-4 per year. Repair rates of 0, 0.1, 0.5 and 0.9 per year are "
            "compared over ten years. The labels of the tree's intermediate gates are inferred.",
            TRANSLATED,
        ),
    ),
    Example(
        "fao-sil",
        "SIL for fully automatic metro operation",
        TimeUnit.HOUR,
        "CNY",
        (
            "A safety integrity level allocated with risk reduction factors, from a Chinese paper on fully "
            "automatic metro operation.",
            TRANSLATED,
        ),
    ),
    Example(
        "flight-safety",
        "Flight-safety risk monitoring",
        TimeUnit.DAY,
        "NT$",
        (
            "Fourteen risk factors watched against ALARP thresholds, from W.-K. Lee and Y.-H. Chang, “Risk "
            "Assessment Model on Flight-Safety Management”, 2005.",
            "The screening tallies are reconstructed from the printed means and deviations (one solution "
            "each). The 12 items that the screening kept were reworked into the 14 factors, so the two "
            "lists do not match by number.",
            "Daily checks give an accident probability P = 0.0198. The baseline, C = 0.5 and F = 1/365, is "
            "the paper's own assumption, not field data.",
            TRANSLATED,
        ),
    ),
)


def load_examples(slugs: Collection[str] = ()) -> None:
    """Adds those of the examples (by default, all) that the database lacks, and queues their results."""
    for example in EXAMPLES:
        if (not slugs or example.slug in slugs) and not Study.objects.filter(slug=example.slug).exists():
            _load(example)


@transaction.atomic
def _load(example: Example) -> None:
    study = Study.objects.create(
        slug=example.slug,
        name=example.name,
        description="\n\n".join(example.paragraphs),
        time_unit=example.time_unit,
        currency=example.currency,
        is_example=True,
    )
    for load_part in example_parts(example.slug):
        load_part(study, settings.CONTENT_DIR / "examples" / example.slug)
