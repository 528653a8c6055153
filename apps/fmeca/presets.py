"""The matrices that a worksheet can start from. Their words are stored in the chooser's language."""

from django.db import models
from django.utils.translation import gettext, gettext_lazy

from apps.fmeca.engine.matrix import Grade, Likelihood, Matrix, Severity

RED, ORANGE, YELLOW, LIME, GREEN = "#f1a9a0", "#f9cf9a", "#fbeea6", "#dfeeb4", "#c6e6cf"


class Preset(models.TextChoices):
    LETTER_BY_CLASS = "letter_by_class", gettext_lazy("Likelihood A to E by severity 1 to 4")
    BETA_BY_SEVERITY = "beta_by_severity", gettext_lazy("Beta, in five bands, by severity I to IV")
    THREE_BY_THREE = "three_by_three", gettext_lazy("3 × 3 (aviation)")
    EN_50126 = "en_50126", gettext_lazy("EN 50126 example (railway)")


def preset_matrix(name: str) -> Matrix:
    builders = [_letter_by_class, _beta_by_severity, _three_by_three, _en_50126]
    return dict(zip(Preset.values, builders, strict=True))[name]()


def _cells(rows: str) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(row) for row in rows.split())


def _classes(codes: str, mildest: str) -> tuple[Severity, ...]:
    names = [gettext("Catastrophic"), gettext("Critical"), gettext("Marginal"), mildest]
    return tuple(
        Severity(code, name, high=rank < 2)
        for rank, (code, name) in enumerate(zip(codes.split(), names, strict=True))
    )


def _likelihoods(*names: str) -> tuple[Likelihood, ...]:
    return tuple(Likelihood(code, name) for code, name in zip("ABCDEF", names, strict=False))


def _beta_by_severity() -> Matrix:
    edges = [(0.8, 1), (0.6, 0.8), (0.4, 0.6), (0.2, 0.4), (0, 0.2)]
    return Matrix(
        "beta",
        _classes("I II III IV", gettext("Minor")),
        tuple(Likelihood(f"{lower}–{upper}", lower=lower) for lower, upper in edges),
        (Grade("P", gettext("Priority"), RED, True), Grade("R", gettext("Routine"), "#eef1f4")),
        _cells("PPRR RRRR RRRR RRRR RRRR"),
    )


def _letter_by_class() -> Matrix:
    return Matrix(
        "likelihood",
        _classes("1 2 3 4", gettext("Negligible")),
        _likelihoods(
            gettext("Frequent"),
            gettext("Probable"),
            gettext("Occasional"),
            gettext("Remote"),
            gettext("Improbable"),
        ),
        (
            Grade("X", gettext("Unacceptable"), RED, True),
            Grade("U", gettext("Undesirable"), ORANGE, True),
            Grade("R", gettext("Acceptable with review"), YELLOW),
            Grade("A", gettext("Acceptable"), GREEN),
        ),
        _cells("XXUA XXRA XURA URAA RAAA"),
    )


def _three_by_three() -> Matrix:
    levels = [("H", gettext("High")), ("M", gettext("Medium")), ("L", gettext("Low"))]
    colours = zip("ABCDE", (RED, ORANGE, YELLOW, LIME, GREEN), strict=True)
    return Matrix(
        "likelihood",
        tuple(Severity(code, name, high=code == "H") for code, name in levels),
        tuple(Likelihood(code, name) for code, name in levels),
        tuple(Grade(code, "", colour, code in "AB") for code, colour in colours),
        _cells("ABC BCD CDE"),
    )


def _en_50126() -> Matrix:
    return Matrix(
        "likelihood",
        _classes("I II III IV", gettext("Insignificant")),
        _likelihoods(
            *(gettext("Frequent"), gettext("Probable"), gettext("Occasional"), gettext("Rare")),
            *(gettext("Improbable"), gettext("Highly improbable")),
        ),
        (
            Grade("I", gettext("Intolerable"), RED, True),
            Grade("U", gettext("Undesirable"), ORANGE, True),
            Grade("T", gettext("Tolerable"), YELLOW),
            Grade("N", gettext("Negligible"), GREEN),
        ),
        _cells("IIIU IIUT IUUT UUTN UTNN TNNN"),
    )
