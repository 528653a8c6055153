import re

from apps.studies.rest.reference import Generator

#: Language tags, decimal marks and infinity are not ours to spell.
GIVEN = {"zh-hant", ".", ",", "-inf"}


def choices(schema):
    if isinstance(schema, dict):
        yield from (each for each in schema.get("enum", ()) if isinstance(each, str))
        schema = list(schema.values())
    for part in schema if isinstance(schema, list) else ():
        yield from choices(part)


def test_every_choice_in_the_api_is_a_code_in_lower_case_with_underscores():
    found = set(choices(Generator().get_schema(public=True)))
    assert {"sil1", "k_of_n"} <= found
    assert {each for each in found if not re.fullmatch("[a-z0-9_]*", each)} == GIVEN
