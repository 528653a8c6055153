"""Small random changes to valid input, which keep enough of its structure to get past the first checks."""

import copy
import json
import re
from xml.etree import ElementTree

NUMBERS = [0, -1, 1, 2, 0.5, 1.5, -0.0, 1e-320, 1e308, -1e308, 2**31, 2**63, 10**30, 10**400]
WORDS = [
    *("", " ", "x", "x.y", "a b", "0", "-1", "2", "1,5", "1.234", "1e308", "1e999", "1e-400", "NaN", "inf"),
    *("9" * 30, "true", "[]", "{}", "null", "%s", "%(a)s", "'", '"', "\\", "=1", "# x", "\n", "\r", "\t"),
    *(
        "車門",
        "٣",
        "²",
        "１",
        "ß",
        "İ",
        "\u200b",
        "\x85",
        "\u2028",
        "😀",
        "x" * 300,
        "0000-00-00",
        "9999-12-31",
    ),
]
UNSTORABLE = ["\0", "\x01", "\ud800", "\uffff"]
TOKEN = re.compile(r"[\w.]+|.", re.DOTALL)


def _few(chance):
    return range(chance.choice([1, 1, 1, 2, 2, 3, 6]))


def mutated_bytes(data, chance):
    data = bytearray(data)
    for _ in _few(chance):
        at, other = (chance.randrange(len(data) + 1) for _ in range(2))
        length = chance.choice([1, 1, 2, 4])
        new = chance.choice(
            [chance.randbytes(length), b"\xff" * length, bytes(length), data[other:][:length]]
        )
        data[at : at + length] = new if chance.random() < 0.9 else b""
    return bytes(data)


def mutated_text(text, chance, vocabulary=()):
    tokens = TOKEN.findall(text)
    for _ in _few(chance):
        at, other = (chance.randrange(len(tokens) + 1) for _ in range(2))
        run = tokens[other : other + chance.choice([1, 1, 3, 12])]
        word = chance.choice(chance.choice([WORDS, vocabulary or WORDS, vocabulary or WORDS]))
        tokens[at : at + chance.choice([0, 1, 1, 2])] = chance.choice([[], run, [word], [word]])
    return "".join(tokens)


def _slots(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _slots(value[key])


def mutated_json(value, chance):
    """JSON that is held in a string is changed from within."""
    root = [copy.deepcopy(value)]
    for _ in _few(chance):
        slots = list(_slots(root))
        (holder, key), (source, other) = chance.choice(slots), chance.choice(slots)
        old = holder[key]
        alike = [each[name] for each, name in slots if name == key or type(each[name]) is type(old)]
        match chance.randrange(8):
            case _ if isinstance(old, str) and (inner := _within(old, chance)):
                holder[key] = inner
            case 0 if holder is not root:
                del holder[key]
            case 1 if isinstance(old, list) and old:
                old.append(copy.deepcopy(chance.choice(old)))
            case 2 if isinstance(old, dict) and isinstance(other, str):
                old[other] = copy.deepcopy(source[other])
            case 3:
                holder[key] = chance.choice([None, True, [], {}, [old], chance.choice(NUMBERS), "x"])
            case 4 | 5:
                holder[key] = copy.deepcopy(chance.choice(alike))
            case _:
                holder[key] = chance.choice(WORDS + UNSTORABLE if isinstance(old, str) else NUMBERS)
    return root[0]


def _within(text, chance):
    try:
        return json.dumps(mutated_json(json.loads(text), chance)) if text.startswith(("{", "[")) else ""
    except ValueError:
        return ""


def mutated_xml(text, chance, tags=()):
    root = ElementTree.fromstring(text)
    for _ in _few(chance):
        elements = list(root.iter())
        element, other = chance.choice(elements), chance.choice(elements)
        kin = [each for each in elements if each.tag == element.tag]
        match chance.randrange(9):
            case 0:
                element.tag = chance.choice([other.tag, *chance.sample(tags, bool(tags))])
            case 1 if len(element):
                element.remove(chance.choice(list(element)))
            case 2:
                element.insert(chance.randint(0, len(element)), copy.deepcopy(other))
            case 3 if len(element):
                element.append(copy.deepcopy(chance.choice([child for each in kin for child in each])))
            case 4:
                element.attrib |= other.attrib
            case _ if (element.text or "").strip():
                element.text = _new_value(element.text, [each.text or "" for each in kin], chance)
            case _ if element.attrib:
                name = chance.choice(sorted(element.attrib))
                alike = [each.get(name) for each in elements if name in each.attrib]
                element.set(name, _new_value(element.get(name), alike, chance))
    return ElementTree.tostring(root)


def _new_value(old, alike, chance):
    return _within(old, chance) or chance.choice(
        [chance.choice(WORDS), chance.choice(alike), mutated_text(old, chance)]
    )
