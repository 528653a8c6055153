"""To mend a failure here, run `make messages`, translate what is empty, and run it again."""

import gettext
import io
import json
import re

import pytest

from scripts import messages

PLACEHOLDER = re.compile(r"%\(\w+\)[-#0+.\d]*[a-z]|%[sd%]|\{\w*\}|</?\w+[^>]*>")
CHINESE = {"Accept-Language": "zh-TW"}


@pytest.fixture(scope="module", params=messages.DOMAINS)
def domain(request):
    return request.param


@pytest.fixture(scope="module")
def catalogue(domain):
    return messages.stored(domain)


def test_every_message_in_the_source_is_translated(domain, catalogue):
    def is_translated(message):
        stored = catalogue.get(message.id, message.context)
        return stored is not None and not stored.fuzzy and messages.translation_of(stored)

    found = [message for message in messages.in_source(domain) if message.id]
    assert len(found) > 100
    assert [message.id for message in found if not is_translated(message)] == []


def test_translations_keep_their_placeholders(catalogue):
    def differs(message):
        english = message.id[-1] if message.pluralizable else message.id
        chinese = messages.translation_of(message)
        return chinese and sorted(PLACEHOLDER.findall(english)) != sorted(PLACEHOLDER.findall(chinese))

    assert [message.id for message in catalogue if message.id and differs(message)] == []


def test_the_compiled_catalogue_is_up_to_date(domain, catalogue):
    def entries(content):
        """Without the header, which names the version of Babel."""
        return {**gettext.GNUTranslations(io.BytesIO(content))._catalog, "": ""}

    committed = (messages.FOLDER / f"{domain}.mo").read_bytes()
    assert entries(committed) == entries(messages.compiled(catalogue))


def test_a_page_is_in_chinese_for_a_browser_in_taiwan(pages, study):
    chinese = pages.get(study.get_absolute_url(), headers=CHINESE).text
    assert 'lang="zh-hant"' in chinese
    assert "故障樹" in chinese
    assert "Fault trees" not in chinese
    assert "Fault trees" in pages.get(study.get_absolute_url()).text


def test_scripts_get_their_messages_in_chinese(pages):
    script = pages.get("/translations.js", headers=CHINESE).text
    assert f'"Basic event": {json.dumps("基本事件")}' in script
