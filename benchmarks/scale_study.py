"""The metro study so many times over, with records for the steps that the metro itself leaves out.

Import this only once Django is set up.
"""

import json
import random
import re
import uuid
from datetime import date, timedelta
from itertools import count
from types import SimpleNamespace
from typing import Any

from django.contrib.auth.models import User

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.faulttrees.block_diagrams import checked_diagram
from apps.faulttrees.models import BlockDiagram, FaultTree
from apps.fmeca.models import Worksheet
from apps.fmeca.revisions import approve
from apps.jobs import working
from apps.jobs.kinds import KINDS
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job
from apps.lifedata.models import DataSet, LifeRecord
from apps.monitoring.models import SCORE_FIELDS, Inspection, RiskFactor
from apps.monitoring.placing import place
from apps.petrinets.models import NetAnalysis
from apps.petrinets.storing import start_net, store_net
from apps.plans.adopting import adopt
from apps.plans.models import Limit, Plan
from apps.questionnaires.models import BackgroundQuestion, DirectRating, Invitation, Response, Survey
from apps.reports.restoring import restore_snapshot
from apps.reports.snapshot import take_snapshot
from apps.sil.models import Barrier, Hazard, SystemRate
from apps.strategies.models import Optimisation, Strategy
from apps.studies.models import Study
from benchmarks.repair_shop import repair_shop
from tests.security.plant import number_from

KEPT_SINGLE = ("fmeca.worksheet", "plans.plan", "plans.check")
UNIQUE_CODES = ("assets.asset", "assets.functionalfailure", "faulttrees.faulttree")
UID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
PLAN_LIVES = 2_000  # They change what a plan costs to find, and not the size of its result.
ADDED_KINDS = ("lifedata.fit", "petrinets.simulation", "petrinets.calculation", "strategies.optimisation")


def with_new_uids(records: dict[str, Any]) -> dict[str, Any]:
    fresh = {row["uid"]: str(uuid.uuid4()) for rows in records.values() for row in rows}
    return json.loads(UID.sub(lambda uid: fresh.get(uid[0], uid[0]), json.dumps(records)))


def multiplied(snapshot: dict[str, Any], times: int) -> dict[str, Any]:
    records = {kind: rows for kind, rows in snapshot["records"].items() if kind != "jobs.job"}
    repeated = {kind: rows for kind, rows in records.items() if kind not in KEPT_SINGLE}
    records = json.loads(json.dumps(records))
    for number in range(1, times):
        for kind, rows in with_new_uids(repeated).items():
            for row in rows:
                if kind in UNIQUE_CODES:
                    row["code"] = row["code"] and f"{row['code']}-{number}"
                if kind == "fmeca.failuremode":
                    row["position"] += number * len(rows)
            records[kind] += rows
    for plan in records["plans.plan"]:
        plan["lives"] = PLAN_LIVES
    return {"study": snapshot["study"], "records": records}


# The addresses reach the first record of each kind. So that one grows, and so does the number of the others.


def add_nets(study: Study, times: int) -> None:
    store_net(study, repair_shop(5 * times, times), "Repair shop", horizon=1000)
    for _ in range(times):
        for template in ("spares", "k_of_n"):
            net = start_net(study, template)
            NetAnalysis.objects.create(study=study, net=net, method=NetAnalysis.Method.STRUCTURE)


def add_life_data(study: Study, times: int) -> None:
    draw, components = random.Random(1), list(Asset.objects.filter(study=study, kind=Asset.Kind.COMPONENT))
    for number, size in enumerate([200 * times, *[30] * 2 * times]):
        lives = DataSet.objects.create(study=study, name=f"Lives {number}", component=components[number])
        for _ in range(size):
            outcome, age = draw.choice(LifeRecord.Outcome.values), draw.weibullvariate(1000, 2.5)
            LifeRecord.objects.create(study=study, data_set=lives, outcome=outcome, time=age)


def add_hazards(study: Study, times: int) -> None:
    for number, tree in enumerate(FaultTree.objects.filter(study=study)):
        rate = SystemRate.objects.create(study=study, name=f"Accident {number}", tar_per_hour=1e-8)
        for letter in "abc":
            names = {"code": f"H{number}{letter}", "name": tree.name, "function": tree.name}
            hazard = Hazard.objects.create(study=study, system_rate=rate, share=0.3, tree=tree, **names)
            for index in range(2 * times if (number, letter) == (0, "a") else 2):
                Barrier.objects.create(study=study, hazard=hazard, name=f"Barrier {index}", independent=True)


def add_log(study: Study, times: int) -> None:
    draw, scores = random.Random(1), {name: 0.7 if name.endswith("mean") else 0.15 for name in SCORE_FIELDS}
    factors = [
        RiskFactor.objects.create(study=study, code=f"F{number}", name=f"Factor {number}", **scores)
        for number in range(14 * times)
    ]
    entries = [
        Inspection.objects.create(
            study=study,
            number=number,
            date=date(2015, 1, 1) + timedelta(draw.randrange(3650)),
            factor=factor,
            failure_mode=f"Fault {number}",
            level=draw.randint(1, 5),
        )
        for number, factor in enumerate([factors[0]] * 60 * times + factors * 10, 1)
    ]
    place(study, entries)


def add_respondents(study: Study, times: int) -> None:
    """To the first screening and the first rating."""
    draw, surveys = random.Random(1), Survey.objects.filter(study=study).order_by("pk")[:2]
    ids = count(surveys[0].pk)  # They would be random, and no address would find them.
    for survey in surveys:
        codes, scales = list(survey.items.values_list("code", flat=True)), list(survey.dimensions.all())
        for number in range(2 * times):
            BackgroundQuestion.objects.create(
                study=study, survey=survey, text=f"Question {number}", choices=["Yes", "No"]
            )
        for number in range(20 * times):
            Invitation.objects.create(study=study, survey=survey, name=f"Person {number}", answered=True)
            answers = {
                scale.key: {code: draw.randint(1, len(scale.levels)) for code in codes} for scale in scales
            }
            Response.objects.create(
                pk=next(ids), study=study, survey=survey, state=Response.State.COUNTED, answers=answers
            )


def add_direct_ratings(study: Study, times: int) -> None:
    for failure in FunctionalFailure.objects.filter(study=study):
        DirectRating.objects.create(study=study, functional_failure=failure, safety="low", finance="medium")


def add_block_diagrams(study: Study, times: int) -> None:
    components = list(Asset.objects.filter(study=study, kind=Asset.Kind.COMPONENT))
    functions = Function.objects.filter(study=study)
    for function, size in zip(functions, [12 * times, *[12] * 2 * times], strict=False):
        blocks = [
            {"id": f"b{n}", "x": 200 * (n % 10), "y": 100 * (n // 10), "component": str(component.uid)}
            for n, component in enumerate(components[:size])
        ]
        flows = [{"id": f"f{n}", "source": f"b{n - 1}", "target": f"b{n}"} for n in range(1, size)]
        document = checked_diagram({"blocks": blocks, "flows": flows})
        BlockDiagram.objects.create(study=study, function=function, document=document)


def add_searches(study: Study, times: int) -> None:
    for strategy in {each.component_id: each for each in Strategy.objects.filter(study=study)}.values():
        Optimisation.objects.create(study=study, strategy=strategy, name="Best intervals", replications=10)


def add_limits(study: Study, times: int) -> None:
    plan = Plan.objects.filter(study=study).earliest("pk")
    for tree in FaultTree.objects.filter(study=study):
        Limit.objects.create(study=study, plan=plan, tree=tree, weight=2)


ADDITIONS = (
    add_nets, add_life_data, add_hazards, add_log, add_respondents, add_direct_ratings, add_block_diagrams,
    add_searches, add_limits,
)  # fmt: skip


def computed_study(times: int, base: int) -> SimpleNamespace:
    """Its records are numbered from `base`, which is how the routes' addresses find them."""
    metro, owner = Study.objects.get(slug="metro-emu"), User.objects.get()
    number_from(base)
    study = restore_snapshot(multiplied(take_snapshot(metro), times), [], owner)
    for add in ADDITIONS:
        add(study, times)
    for name in sorted({*Job.objects.filter(study=metro).values_list("kind", flat=True), *ADDED_KINDS}):
        for subject in KINDS[name].subjects_of(study):
            job = start_job(KINDS[name], subject, seed=1)
            while Job.objects.filter(pk=job.pk, state__in=Job.PENDING).exists():
                working.take_turn(job.pk, lambda calculation, watch: calculation.perform(lambda done: None))
    if failed := [job.error for job in Job.objects.filter(study=study, state=Job.State.FAILED)]:
        raise RuntimeError(failed)
    adopt(Plan.objects.filter(study=study).earliest("pk"), owner)
    approve(Worksheet.objects.filter(study=study).earliest("pk"), owner, analyst="Ann", reviewer="Bo")
    return SimpleNamespace(study=study, base=base)
