"""The results document, the overview and the searches, as the API's schema describes them."""

from apps.faulttrees import shapes as fault_trees
from apps.fmeca import shapes as fmeca
from apps.lifedata import shapes as life_data
from apps.monitoring import shapes as monitoring
from apps.petrinets import shapes as petri_nets
from apps.plans import shapes as plans
from apps.questionnaires import shapes as questionnaires
from apps.sil import shapes as sil
from apps.strategies import shapes as strategies
from apps.studies.registry import StepState
from apps.studies.rest.shapes import (
    FIGURE,
    each_of,
    maybe,
    named,
    one_of,
    shape,
)

RESULTS = named(
    "Results",
    {
        "study": (str, "Its slug."),
        **each_of("time_unit currency product_version", str),
        "pending": (int, "The number of the study's jobs that have not yet ended."),
        "assets": {
            "mean_lives": ({str: FIGURE}, "By code."),
            **each_of("functions functional_failures", int),
        },
        "questionnaires": (questionnaires.STEP, "The surveys and the direct ratings."),
        "fault_trees": fault_trees.STEP,
        "fmeca": fmeca.STEP,
        "life_data": life_data.STEP,
        "strategies": strategies.STEP,
        "plans": plans.STEP,
        "petri_nets": petri_nets.STEP,
        "sil": sil.STEP,
        "monitoring": monitoring.STEP,
    },
)
OVERVIEW = shape(
    {
        "steps": ({str: one_of(*StepState.values)}, "By their keys in the results document."),
        "next_step": maybe(str),
        "funnel": ({str: int}, "How many items reached each stage."),
        "stale": [{"kind": (str, "Of job."), "id": int, "name": str}],
    }
)
FOUND = shape({"found": [{"kind": str, "hits": [each_of("name url excerpt", str)], "has_more": bool}]})
CHAINS = shape({"chains": [[{**each_of("step name url", str), "facts": [str]}]]})
