"""The list of surveys, and setting one up."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.views.decorators.http import require_POST

from apps.assets.models import FunctionalFailure
from apps.problems import Problem
from apps.questionnaires import creating, evidence, forms, lifecycle
from apps.questionnaires.grids import ItemGrid
from apps.questionnaires.layout import lay_out
from apps.questionnaires.models import BackgroundQuestion, Dimension, DirectRating, Response, Survey
from apps.questionnaires.models.survey import active_language
from apps.questionnaires.sections.panel import summary
from apps.studies.access import study_view
from apps.studies.editing import delete_record, edit_record
from apps.studies.models import Role, Study


def survey_of(study: Study, pk: int) -> Survey:
    survey = get_object_or_404(Survey, study=study, pk=pk)
    survey.study = study
    return survey


def page_url(name: str, record: Any) -> str:
    return reverse(f"questionnaires:{name}", args=[record.study.slug, record.pk])


def tab(request: HttpRequest, name: str, survey: Survey, page: dict[str, Any]) -> HttpResponse:
    return render(
        request, f"questionnaires/{name}.html", {"survey": survey, "title": survey.title, "tab": name, **page}
    )


@study_view()
def surveys(request: HttpRequest, study: Study) -> HttpResponse:
    listed = list(Survey.objects.filter(study=study).annotate(item_count=Count("items")).order_by("pk"))
    taking_part = evidence.participation(listed)
    page = {
        "title": gettext("Surveys"),
        "surveys": [(survey, summary(taking_part[survey.pk])) for survey in listed],
        "direct_ratings": DirectRating.objects.filter(study=study).count(),
        "has_failures": FunctionalFailure.objects.filter(study=study).exists(),
    }
    return render(request, "questionnaires/surveys.html", page)


@study_view(read=Role.EDITOR)
def add(request: HttpRequest, study: Study) -> HttpResponse:
    survey = Survey(study=study, language=active_language())
    return edit_record(
        request,
        forms.NewSurveyForm,
        survey,
        title=gettext("New survey"),
        context={"submit_label": gettext("Create")},
        back_url=reverse("questionnaires:surveys", args=[study.slug]),
    )


@study_view()
def front(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    """Goes to the tab where there is most to see."""
    survey = survey_of(study, pk)
    if survey.tallies.exists() or survey.responses.filter(state=Response.State.COUNTED).exists():
        return redirect(page_url("results", survey))
    return redirect(page_url("questions" if survey.state == Survey.State.DRAFT else "links", survey))


@study_view()
def questions(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    unasked = creating.unasked_failures(survey).count()
    return tab(request, "questions", survey, {"grid": ItemGrid(study, survey), "unasked": unasked})


@study_view(read=Role.EDITOR)
def settings(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    return edit_record(
        request,
        forms.SurveyForm,
        survey,
        title=gettext("Settings of the survey"),
        back_url=page_url("questions", survey),
        delete_url=page_url("delete", survey),
    )


@study_view(read=Role.EDITOR)
def delete(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    if request.method != "POST" and (responses := survey.responses.count()):
        messages.warning(
            request, gettext("Its responses (%(count)s) will be deleted for good.") % {"count": responses}
        )
    return delete_record(
        request,
        survey,
        back_url=survey.get_absolute_url(),
        next_url=reverse("questionnaires:surveys", args=[study.slug]),
    )


@study_view()
@require_POST
def copy(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    return redirect(creating.copy_survey(survey, gettext("%(title)s (copy)") % {"title": survey.title}))


@study_view()
@require_POST
def change_state(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey, state = survey_of(study, pk), request.POST.get("state", "")
    if state not in Survey.State.values:
        raise Problem("Choose one of the buttons.")
    lifecycle.change_state(survey, state)
    return redirect(page_url("links", survey) if state == Survey.State.OPEN else survey)


@study_view()
@require_POST
def add_failures(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    added = creating.add_items(survey, creating.items_of_failures(study, without=survey))
    messages.success(request, gettext("Items added: %(count)s.") % {"count": len(added)})
    return redirect(page_url("questions", survey))


@study_view(read=Role.EDITOR)
def add_scale(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    survey = survey_of(study, pk)
    if survey.kind != Survey.Kind.RISK:
        return redirect(page_url("questions", survey))
    levels = [{**level, "definition": ""} for level in survey.dimensions.all()[0].levels]
    scale = Dimension(study=study, survey=survey, levels=levels)
    return edit_record(
        request,
        forms.DimensionForm,
        scale,
        title=gettext("New consequence"),
        back_url=page_url("questions", survey),
    )


@study_view(read=Role.EDITOR)
def edit_scale(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    scale = get_object_or_404(Dimension, study=study, pk=pk)
    locked = gettext(
        "The survey is open or has answers, so the wording is fixed. Scores and weights can still change."
    )
    return edit_record(
        request,
        forms.DimensionForm,
        scale,
        title=scale.name,
        back_url=page_url("questions", scale.survey),
        delete_url=page_url("delete-scale", scale) if scale.role == Dimension.Role.CONSEQUENCE else "",
        context={"introduction": locked if scale.survey.is_locked else ""},
    )


@study_view(read=Role.EDITOR)
def add_question(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    return _question_page(request, BackgroundQuestion(study=study, survey=survey_of(study, pk)))


@study_view(read=Role.EDITOR)
def edit_question(request: HttpRequest, study: Study, pk: int) -> HttpResponse:
    return _question_page(request, get_object_or_404(BackgroundQuestion, study=study, pk=pk))


def _question_page(request: HttpRequest, question: BackgroundQuestion) -> HttpResponse:
    return edit_record(
        request,
        forms.BackgroundQuestionForm,
        question,
        title=gettext("Background question"),
        back_url=page_url("questions", question.survey),
        delete_url=page_url("delete-question", question) if question.pk else "",
    )


@study_view(read=Role.EDITOR)
def delete_part(
    request: HttpRequest, study: Study, pk: int, model: type[Dimension | BackgroundQuestion]
) -> HttpResponse:
    part: Any = get_object_or_404(model, study=study, pk=pk)
    questions_url = page_url("questions", part.survey)
    return delete_record(request, part, back_url=questions_url, next_url=questions_url)


@study_view()
def blank_form(request: HttpRequest, study: Study, pk: int, template: str) -> HttpResponse:
    """As respondents see it, on the screen or on paper."""
    survey = survey_of(study, pk)
    with translation.override(survey.language):
        page = {
            "survey": survey,
            "preview": True,
            "asks_name": not survey.anonymous,
            **lay_out(survey.questionnaire(), {}, {}),
        }
        return render(request, f"questionnaires/respond/{template}.html", page)
