from apps.faulttrees.analyses import ANALYSIS
from apps.faulttrees.models import FaultTree
from apps.jobs.lifecycle import start_job


def test_a_cut_sets_events_are_joined_by_the_sign_for_and(study, pages, run_jobs):
    events = [{"name": name, "failure": {"kind": "fixed", "probability": 0.1}} for name in ("Duty", "Spare")]
    gates = [{"name": "TOP", "kind": "and", "inputs": ["Duty", "Spare"]}]
    document = {"top": "TOP", "gates": gates, "events": events}
    tree = FaultTree(study=study, code="dry", name="No water", mission_time=100, document=document)
    tree.full_clean()
    tree.save()
    start_job(ANALYSIS, tree)
    run_jobs("faulttrees")
    page = pages.get(f"{tree.get_absolute_url()}results/cut-sets/").text
    assert r"Duty \u00b7 Spare" in page and "Duty + Spare" not in page
