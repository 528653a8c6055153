"""A study that holds a record of every model, with every link set and a marker in every text.

Its records are numbered from `base + 1` in every table. So one number fills any address, and adding the
difference of two bases turns an id of one study into that of its twin in another.
"""

from datetime import date

from django.db import connection

from apps.assets.models import Asset, Function, FunctionalFailure
from apps.faulttrees.models import BlockDiagram, FaultTree, KeyComponent
from apps.fmeca.models import Answer, FailureMode, Task, Worksheet
from apps.fmeca.presets import Preset, preset_matrix
from apps.fmeca.revisions import approve
from apps.jobs import working
from apps.jobs.kinds import KINDS
from apps.jobs.lifecycle import start_job
from apps.jobs.models import Job, JobPart
from apps.lifedata.models import DataSet, LifeRecord
from apps.monitoring.models import Inspection, Policy, RiskFactor
from apps.monitoring.placing import place
from apps.petrinets.models import NetAnalysis, PetriNet
from apps.plans.adopting import adopt
from apps.plans.models import Check, Limit, Plan
from apps.questionnaires import creating, lifecycle
from apps.questionnaires import models as surveys
from apps.sil.models import Barrier, Hazard, SystemRate
from apps.sil.models import Policy as SilPolicy
from apps.strategies.models import Comparison, Optimisation, Strategy, Sweep
from apps.studies.creating import create_study
from apps.studies.models import Membership, Study, study_models

MARKUP = "\"'><x-mark>"


def number_from(base):
    with connection.cursor() as cursor:
        for model in (*study_models(), Membership):
            table = model._meta.db_table
            if connection.vendor == "postgresql":
                cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, base])
            else:
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, base])


class Plant:
    def __init__(self, word, owner, base, size=1):
        self.word, self.owner, self.base, self.texts = word, owner, base, 0
        number_from(base)
        self.study = create_study(Study(name=f"Plant {base}", currency="<x-mark>"), owner)
        self.study.name, self.study.description = self.text(), self.text()  # The slug holds no marker.
        self.study.save()
        self.system = self.add(Asset, kind="system", **self.named("code name"))
        self.function = self.add(Function, asset=self.system, **self.named("description"))
        self.failures, self.components, self.trees = [], [], []
        for _ in range(size):
            self._add_equipment()
        for number in range(size):
            self._add_surveys(size if number == 0 else 1)
            self._add_worksheet(self.components if number == 0 else self.components[:1])
            self._add_life_data(size if number == 0 else 1)
            self._add_net(self.components[number])
            self._add_hazard()
            self._add_inspection(number)
        self._add_strategies()
        self._add_plans()
        self._run_jobs()
        adopt(self.first(Plan), owner)
        self.survey = self.first(surveys.Survey)

    def text(self):
        """A spreadsheet would take it for a formula, and a page for markup."""
        self.texts += 1
        return f"={self.word}{self.texts}{MARKUP}"

    def is_named_in(self, text):
        return self.word in text

    def named(self, fields):
        return {name: self.text() for name in fields.split()}

    def add(self, model, **fields):
        record = model(study=self.study, **fields)
        record.full_clean()
        record.save()
        return record

    def first(self, model):
        return model.objects.filter(study=self.study).order_by("pk").first()

    def _add_equipment(self):
        life = {"distribution": "weibull", "scale": 1000, "shape": 2.5, "spare_cost": 1, "failure_cost": 9}
        texts = self.named("code name description data_source")
        component = self.add(Asset, parent=self.system, **life, **texts)
        function = self.add(Function, asset=component, **self.named("description"))
        texts = self.named("code description")
        failure = self.add(FunctionalFailure, function=self.function, significant=True, **texts)
        self.add(surveys.DirectRating, functional_failure=failure, safety="high", **self.named("note"))
        events = [{"component": str(component.uid)}, {"failure": {"kind": "fixed", "probability": 0.1}}]
        if not self.trees:
            self.trees.append(self._add_tree(failure, events))
            events = [events[0], {"transfer": str(self.trees[0].uid)}]
        self.trees.append(self._add_tree(failure, events))
        for tree in self.trees[-2:] if not self.components else self.trees[-1:]:
            self.add(KeyComponent, tree=tree, component=component)
        block = {"id": "a", "x": 0, "y": 0, "label": self.text(), "component": str(component.uid)}
        self.add(BlockDiagram, function=function, document={"blocks": [block], "flows": []})
        self.failures.append(failure)
        self.components.append(component)

    def _add_tree(self, failure, events):
        events = [event | self.named("name label") for event in events]
        gate = {"kind": "or", "inputs": [event["name"] for event in events], **self.named("name label")}
        return self.add(
            FaultTree,
            functional_failure=failure,
            mission_time=100,
            document={"top": gate["name"], "gates": [gate], "events": events},
            **self.named("code name description published_note"),
        )

    def _add_surveys(self, size):
        for preset in ("risk", "suitability", "factor_levels"):
            items = [
                surveys.Item(functional_failure=failure, **self.named("code text group description"))
                for failure in [*self.failures[:size], None]
            ]
            texts = self.named("title introduction")
            survey = creating.create_survey(self.study, preset=preset, items=items, anonymous=False, **texts)
            self.add(surveys.BackgroundQuestion, survey=survey, text=self.text(), choices=[self.text(), "b"])
            scales = list(survey.dimensions.all())
            for scale in scales:
                scale.name, scale.prompt, scale.levels[0]["label"] = self.text(), self.text(), self.text()
                scale.save()
            lifecycle.change_state(survey, "open")
            for person in range(3 * size):
                surveys.Response.objects.create(
                    pk=self.base
                    + 1
                    + surveys.Response.objects.filter(study=self.study).count(),  # Else random.
                    study=self.study,
                    survey=survey,
                    state="counted",
                    invitation=self.add(surveys.Invitation, survey=survey, **self.named("name")),
                    key_digest=str(person),
                    answers={
                        scale.key: {item.code: len(scale.levels) - person % 2 for item in items}
                        for scale in scales
                    },
                    comments={items[0].code: self.text()},
                    **self.named("name missing_items"),
                )
            counts = [1] * len(scales[0].levels)
            for item in items:
                self.add(surveys.Tally, survey=survey, item=item, dimension=scales[0], counts=counts)
        if self.first(Policy) is None:
            self.add(surveys.DirectRatingPolicy, least_level="high")
            self.add(Policy, survey=survey, baseline_criticality=0.5, baseline_frequency=0.003, k=1)

    def _add_worksheet(self, components):
        column = self.text()
        worksheet = self.add(
            Worksheet,
            matrix=preset_matrix(Preset.BETA_BY_SEVERITY).to_json(),
            own_columns=[column],
            **self.named("name description analyst reviewer"),
        )
        for position, component in enumerate(components, 1):
            mode = self.add(
                FailureMode,
                worksheet=worksheet,
                position=position,
                linked_asset=component,
                linked_failure=self.failures[position - 1],
                tree=self.trees[position],
                severity="I",
                own_values={column: self.text()},
                **self.named("failure_mode cause local_effect end_effect remedy notes action action_owner"),
            )
            for question, answer in (("evident", "yes"), ("consequence", "safety")):
                self.add(Answer, mode=mode, question=question, answer=answer, **self.named("reason"))
            texts = self.named("reason description trade")
            self.add(Task, mode=mode, kind="replacement", basis="override", interval=800, **texts)
        approve(worksheet, self.owner, **self.named("analyst reviewer note"))

    def _add_life_data(self, size):
        data_set = self.add(DataSet, component=self.components[0], **self.named("name"))
        for number in range(1, 4 * size + 1):
            self.add(
                LifeRecord, data_set=data_set, outcome="failure", time=90 * number, reference=self.text()
            )

    def _add_net(self, component):
        failing = {"kind": "component", "component": str(component.uid), "phase": "life"}
        document = {
            "places": [{"id": "up", "tokens": 1, "name": self.text()}],
            "transitions": [{"id": "fail", "delay": failing, "name": self.text()}],
            "arcs": [{"place": "up", "transition": "fail"}],
            "measures": [
                {"id": "works", "kind": "probability", "expression": "#up > 0", "name": self.text()}
            ],
        }
        net = self.add(PetriNet, document=document, **self.named("name description"))
        self.add(NetAnalysis, net=net, horizon=100, replications=10, name=self.text())
        self.add(NetAnalysis, net=net, method="structure", name=self.text())

    def _add_hazard(self):
        if self.first(SilPolicy) is None:
            self.add(SilPolicy, p_two_barriers=0.05, **self.named("source"))
        rate = self.add(SystemRate, name=self.text(), tar_per_hour=1e-8)
        texts = self.named("code subsystem function name accident exposure_basis")
        hazard = self.add(Hazard, system_rate=rate, share=0.5, tree=self.trees[0], **texts)
        for protected in (self.first(Hazard), hazard):
            self.add(Barrier, hazard=protected, **self.named("name justification"))

    def _add_inspection(self, number):
        scores = {
            f"{name}_{moment}": value
            for name in ("importance", "severity", "detection")
            for moment, value in (("mean", 0.6), ("sd", 0.1))
        }
        factor = self.add(RiskFactor, asset=self.system, **scores, **self.named("code name baseline_source"))
        for offset, inspected in enumerate((self.first(RiskFactor), factor), 1):
            texts = self.named("failure_mode cause effect action owner")
            day = date(2024, 1, offset)
            entry = self.add(
                Inspection, number=2 * number + offset, date=day, factor=inspected, level=5, **texts
            )
            place(self.study, [entry])

    def _add_strategies(self):
        for component in self.components:
            task = Task.objects.filter(mode__linked_asset=component).order_by("pk").first()
            for host, current in ((component, True), (self.components[0], False)):
                strategy = self.add(
                    Strategy,
                    component=host,
                    current=current,
                    task=task if current else None,
                    published_tree=self.trees[0],
                    published_cost=1,
                    replacement_interval=800 if current else 500,
                    horizon=2000,
                    **self.named("name published_note"),
                )
            span = {"strategy": self.first(Strategy), "replacement_from": 300, "replacement_to": 900}
            self.add(Sweep, name=self.text(), replacement_steps=2, replications=100, **span)
            span["strategy"] = strategy
            self.add(Optimisation, name=self.text(), may_inspect=False, replications=100, **span)
        Comparison.objects.filter(study=self.study).update(replications=100)

    def _add_plans(self):
        for number, tree in enumerate(self.trees[1:], 1):
            self.add(Check, name=self.text(), interval=400 * number)
            self.add(Plan, name=self.text(), lives=1000)
            self.add(Limit, plan=self.first(Plan), tree=tree, rule="none")

    def _run_jobs(self):
        """The first subjects of each kind get a result, and the others stay queued."""
        for kind in KINDS.values():
            for number, subject in enumerate(sorted(kind.subjects_of(self.study), key=lambda each: each.pk)):
                job = start_job(kind, subject, self.owner, 1)
                while number < 3 and JobPart.objects.filter(job=job, state="queued").exists():
                    working.take_turn(
                        job.pk, lambda calculation, watch: calculation.perform(lambda done: None)
                    )
        assert not list(Job.objects.filter(state="failed").values_list("kind", "problem"))
