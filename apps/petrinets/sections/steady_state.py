from django.utils.translation import gettext

from apps.petrinets import charts
from apps.petrinets.sections.figures import Result, headline, measure_tables, node_tables
from apps.studies.blocks import Block, Chart, Section, Text
from apps.studies.models import Study
from apps.studies.wording import format_number

MOST_BARS = 30


def steady_state_section(result: Result, settings: Result, study: Study) -> Section:
    blocks: list[Block] = []
    if result["deadlock_probability"] > 0:
        words = gettext("The net ends in a deadlock with probability %(chance)s.")
        blocks.append(Text(words % {"chance": format_number(result["deadlock_probability"])}, "warning"))
    if result["closed_classes"] > 1:
        words = gettext(
            "The net can settle in %(count)s different ways. The figures weight each by its chance."
        )
        blocks.append(Text(words % {"count": format_number(result["closed_classes"])}, "info"))
    tokens = [(place["name"], place["mean_tokens"]["value"]) for place in result["places"].values()]
    fullest = sorted(tokens, key=lambda place: -place[1])[:MOST_BARS]
    if fullest:
        blocks.append(Chart(gettext("Where the tokens are"), charts.bars(fullest, gettext("Mean tokens"))))
    blocks += [*measure_tables(result, "exact", study), *node_tables(result, study)]
    method = gettext(
        "The long run of the net's Markov chain, which has %(states)s states in which time passes and "
        "%(vanishing)s in which it does not. There is no sampling error. Costs are not discounted."
    ) % {"states": format_number(result["states"]), "vanishing": format_number(result["vanishing_states"])}
    return Section("", headline(result, "exact", study), blocks, method)
