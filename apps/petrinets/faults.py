"""What the editor marks on a net that is stored but cannot be analysed yet."""

from apps.petrinets.engine.resolving import problems_of, require_timing, resolve
from apps.petrinets.models import PetriNet
from apps.problems import Problem
from apps.studies.wording import explain

MOST_SHOWN = 50


def faults_of(record: PetriNet) -> list[dict[str, str]]:
    net = record.as_timed()
    try:
        require_timing(resolve(net))
    except Problem as first:
        problems = problems_of(net) or [first]
        return [{"where": problem.where, "message": explain(problem)} for problem in problems[:MOST_SHOWN]]
    return []
