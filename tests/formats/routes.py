"""Lists what the REST API promises. `python -m tests.formats.routes` adds today's names to the released ones.

A line is an operation or a component of the schema, and then its names. `?` marks what a request may leave
out.
"""

import os
from pathlib import Path

import django

RELEASED = Path(__file__).with_name("api-v1.txt")


def names_in(schema, route="", is_request=False):
    if "$ref" in schema:
        yield f"{route}>{schema['$ref'].rpartition('/')[2]}"
    yield from (f"{route}={value}".replace(" ", "_") for value in schema.get("enum", ()) if value)
    for name, each in schema.get("properties", {}).items():
        inner = f"{route}.{name}".lstrip(".")
        yield f"{inner}?" if is_request and name not in schema.get("required", ()) else inner
        yield from names_in(each, inner, is_request)
    parts = [schema.get("items"), schema.get("additionalProperties")]
    for each in parts + [option for key in ("allOf", "anyOf", "oneOf") for option in schema.get(key, ())]:
        if isinstance(each, dict):
            yield from names_in(each, route, is_request)


def promises(schema):
    found = {
        name: set(names_in(each, is_request=name.endswith("Request")))
        for name, each in schema["components"]["schemas"].items()
        if not name.startswith("Patched")  # They follow from the others.
    }
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            names = found[f"{method.upper()} {path.replace('/api/v1/studies/{slug}', '~')}"] = set()
            for each in operation.get("parameters", ()):
                if each["in"] == "query":
                    names.add(each["name"] + "?" * (not each.get("required")))
            replies = {status: each for status, each in operation["responses"].items() if status < "300"}
            names.update(replies)
            for side, each in {"body": operation.get("requestBody", {}), **replies}.items():
                for content in each.get("content", {}).values():
                    names.update(names_in(content["schema"], side))
    return found


def released():
    lines = (line.partition(":") for line in RELEASED.read_text().splitlines())
    return {subject: set(names.split()) for subject, _, names in lines}


def broken(earlier, today):
    """What has gone, or has become required. A required field may become optional."""
    faults = [subject for subject in earlier if subject not in today]
    for subject in earlier.keys() & today.keys():
        kept = today[subject] | {name.removesuffix("?") for name in today[subject]}
        faults += [f"{subject}: {name}" for name in earlier[subject] - kept]
    return sorted(faults)


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from apps.studies.rest.reference import Generator

    today = promises(Generator().get_schema(public=True))
    if RELEASED.exists() and (faults := broken(released(), today)):
        raise SystemExit("These are released, and must stay:\n" + "\n".join(faults))
    RELEASED.write_text(
        "".join(f"{subject}: {' '.join(sorted(today[subject]))}\n" for subject in sorted(today))
    )


if __name__ == "__main__":
    main()
