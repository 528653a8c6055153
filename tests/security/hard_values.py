"""Values that fit a field's type and still break careless code. It imports nothing, for `fuzz_hooks`."""

NUMBERS = (0, -1, 5e-324, 1e308, 2**31, 10**30, "NaN", "-inf", True, None)
TEXTS = ("a\x00", "\ud800", "", "²", "9999-12-31", "0001-01-01", "x" * 6000, None)


def leaves(value, route=()):
    """Each plain or empty value in some JSON, with the keys and indices that lead to it."""
    if value and isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, (*route, key))
    else:
        yield route, value


def replaced(body, route, value):
    if not route:
        return value
    changed = body.copy()
    changed[route[0]] = replaced(body[route[0]], route[1:], value)
    return changed


def hard_values_for(value):
    if isinstance(value, dict):
        return ({"a\x00": "a"}, {"\ud800": "a"}, {"a": "\x00"})
    if isinstance(value, list):
        return (["\ud800"], [1e308], [None])
    return () if isinstance(value, bool) else TEXTS if isinstance(value, str) else NUMBERS


def variants(body):
    """The body with one hard value in it. Of a list, only the first item is varied."""
    for route, value in leaves(body):
        if route and not any(type(part) is int and part for part in route):
            yield from ((route, each) for each in hard_values_for(value))
