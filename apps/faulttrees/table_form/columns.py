from django.utils.translation import gettext_lazy as _

from apps.faulttrees import engine
from apps.grids.columns import Column

SYMBOLS = ("basic", "undeveloped", "conditioning")
HOUSES = {"house-true": True, "house-false": False}
GROUP_MODELS = ("beta", "mgl", "alpha", "phi")
KINDS = (*engine.GATE_KINDS, *SYMBOLS, *HOUSES, "transfer", *GROUP_MODELS, "parameter")
OTHER_SPELLINGS = {"atleast": ("k-of-n", "vote", "at least"), "basic": ("basic event", "event")}

#: The columns that each failure model needs, and those that it may also have.
MODELS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "fixed": (("probability",), ()),
    "rate": (("failure_rate",), ()),
    "repairable": (("failure_rate", "repair_rate"), ()),
    "tested": (("failure_rate", "test_interval"), ("first_test", "repair_rate")),
    "weibull": (("scale", "shape"), ()),
    "lognormal": (("scale", "shape"), ()),
    "exponential": (("scale",), ("shape",)),
    "formula": (("formula",), ()),
}
LIVES = ("weibull", "lognormal", "exponential")
MODEL_COLUMNS = tuple(
    dict.fromkeys(name for needed, optional in MODELS.values() for name in needed + optional)
)
FACTOR_SEPARATOR = ";"

COLUMNS = [
    Column("tree", _("Tree"), "text", required=True, fills_down=True),
    Column("node", _("Node"), "text", required=True, aliases=["name", "id"]),
    Column(
        "kind",
        _("Kind"),
        "choice",
        required=True,
        aliases=["type"],
        choices=[(kind, kind, *OTHER_SPELLINGS.get(kind, ())) for kind in KINDS],
    ),
    Column("inputs", _("Inputs"), "long_text", help=_("Names, with spaces between them.")),
    Column("component", _("Component"), "text", help=_("Its code.")),
    Column("label", _("Label"), "long_text", aliases=["description"]),
    Column("minimum", _("Minimum"), "integer", aliases=["k"]),
    Column("model", _("Model"), "choice", choices=[(model, model) for model in MODELS]),
    Column("probability", _("Probability"), "number"),
    Column("failure_rate", _("Failure rate"), "number", unit="1/{time}"),
    Column("repair_rate", _("Repair rate"), "number", unit="1/{time}"),
    Column("test_interval", _("Test interval"), "number", unit="{time}"),
    Column("first_test", _("First test"), "number", unit="{time}"),
    Column("scale", _("Scale"), "number", unit="{time}"),
    Column("shape", _("Shape"), "number"),
    Column("formula", _("Formula"), "long_text"),
    Column(
        "uncertainty",
        _("Uncertainty"),
        "choice",
        choices=[(name, name) for name in ("lognormal", "gamma", "normal", "uniform")],
    ),
    Column("spread", _("Spread"), "number"),
    Column("factors", _("Factors"), "text"),
    Column("tree_name", _("Tree name"), "text"),
    Column("mission_time", _("Mission time"), "number", unit="{time}"),
]
