"""Whether a reply of the API is what its schema says."""

import re

from jsonschema import Draft4Validator, FormatChecker


def as_json_schema(node):
    """OpenAPI 3.0 says `nullable` where JSON Schema has a type. Here an object has only the keys named."""
    if isinstance(node, list):
        return [as_json_schema(each) for each in node]
    if not isinstance(node, dict):
        return node
    converted = {key: as_json_schema(value) for key, value in node.items()}
    if node.get("type") == "object" and "properties" in node:
        converted.setdefault("additionalProperties", False)
    return {"anyOf": [converted, {"type": "null"}]} if node.get("nullable") is True else converted


def _causes(error):
    """Where every alternative failed, the faults of those that were of the right type."""
    inner = [
        each
        for each in error.context
        if each.validator != "type" or len(each.absolute_path) > len(error.absolute_path)
    ]
    return [cause for each in inner for cause in _causes(each)] if inner else [error]


class Checker:
    def __init__(self, schema):
        self.schema, self.components = schema, as_json_schema(schema["components"])
        self.paths = {re.compile(re.sub(r"{\w+}", "[^/]+", path)): path for path in sorted(schema["paths"])}

    def breaches(self, method, address, status, kind, body):
        """`kind` is the content type, or nothing for an empty reply."""
        route = address.partition("?")[0]
        path = next(path for pattern, path in self.paths.items() if pattern.fullmatch(route))
        reply = self.schema["paths"][path][method.lower()]["responses"].get(str(status))
        if reply is None or (kind and kind not in reply.get("content", ())):
            return [f"{method} {address}: {status} {kind} is not in the schema"]
        if kind != "application/json":
            return []
        expected = as_json_schema(reply["content"][kind]["schema"]) | {"components": self.components}
        errors = Draft4Validator(expected, format_checker=FormatChecker(["email"])).iter_errors(body)
        causes = (cause for error in errors for cause in _causes(error))
        found = (f"{re.sub(r'[0-9]+', '0', cause.json_path)}: {cause.message[-150:]}" for cause in causes)
        return [f"{method} {address} {each}" for each in dict.fromkeys(found)][:20]
