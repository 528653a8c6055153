"""Bytes to text. A mark or valid UTF-8 settles the encoding; a legacy code page has to be recognised."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from apps.problems import Problem

# What to offer a user who has to choose. Any name that Python knows is accepted.
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252",
    "cp950": "Big5",
    "gb18030": "GB18030",
    "cp932": "Shift JIS",
    "cp949": "EUC-KR",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "mac-roman": "Mac OS Roman",
}
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These take hours over a large file, or give halves of characters.
NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined")
SAMPLE_CHARACTERS = 5_000
SAMPLE_BYTES = 1_000_000
PLAUSIBLE = 0.8
NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
WESTERN_RUN = re.compile(
    r"[ «»“”„‘’–—…•°±µ²³×·€£§©®™½¼¿¡ºª\xa0]{0,2}[À-ÖØ-öø-ÿŒœŠšŽž]{0,2}[«»“”‘’…\xa0]{0,2}"
)


def decode(data: bytes, encoding: str = "") -> tuple[str, str]:
    """The text, and the encoding that it was read in."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), "")
    encoding = marked or encoding or _recognise(data)
    try:
        if "\0" in encoding or codecs.lookup(encoding).name in NOT_FOR_FILES:
            raise LookupError
        text = data.decode(encoding)
    except LookupError:
        raise Problem("“%(name)s” is not a known encoding.", name=encoding, where="encoding") from None
    except UnicodeError as error:
        raise Problem(
            "Line %(line)s is not valid %(name)s text. Choose the file's encoding, or save it as UTF-8.",
            line=data.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            name=ENCODINGS.get(encoding, encoding),
            where="encoding",
        ) from None
    # Ctrl-Z ends the files of some old programs.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise Problem("This is not a table in CSV, TSV, XLSX, XLS or ODS format.")
    return text, encoding


def _recognise(data: bytes) -> str:
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + 1 and b"\0\0\0" not in data[:4000]:
        return "utf-16-le" if odd > even else "utf-16-be"
    if b"\0" in data[:4000] or _decodes(data, "utf-8"):
        return "utf-8"
    lenient = data.decode("utf-8", "replace")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) > 3 * lenient.count("\ufffd"):
        return "utf-8"  # With a damaged line, which the caller names.
    return _code_page(data)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """The code page in which the text is made of everyday characters.

    A table often has only a few words outside ASCII, too few for statistics of language: as a tie-break
    they took GBK for Big5. So a tie is put to the user.
    """
    lines = (line[0] for line in re.finditer(rb"[^\r\n]+", data))
    sample = b"\n".join(islice((line for line in lines if not line.isascii()), SAMPLE_CHARACTERS))
    scores = {}
    for name, score in SCORES.items():
        with suppress(UnicodeDecodeError):
            decoder = codecs.getincrementaldecoder(name)()
            scores[name] = score(decoder.decode(sample[:SAMPLE_BYTES], final=len(sample) <= SAMPLE_BYTES))
    best = max(scores.values(), default=0)
    leaders = [name for name, score in scores.items() if score >= max(best - 0.02, PLAUSIBLE)]
    if "cp1252" in leaders:
        return "cp1252"
    if len(leaders) == 1:
        return leaders[0]
    raise Problem(
        "The file is not UTF-8, and its encoding cannot be told from its text. Choose the encoding, "
        "or save the file as UTF-8.",
        where="encoding",
    )


def _western(text: str) -> float:
    """Western languages have their accents and signs in ones and twos, among plain letters."""
    runs = NOT_ASCII.findall(text)
    return sum(len(run) for run in runs if WESTERN_RUN.fullmatch(run)) / max(sum(map(len, runs)), 1)


def _cyrillic(text: str) -> float:
    runs = NOT_ASCII.findall(text)
    words = [run for run in runs if re.fullmatch(r"[«№–—]?([А-ЯЁ]?[а-яё]*|[А-ЯЁ]+)»?", run)]
    return sum(map(len, words)) / max(sum(map(len, runs)), 1)


def _share_in(encoding: str, *ranges: tuple[int, int], least_trail: int = 0) -> Callable[[str], float]:
    """East Asian code pages keep their punctuation and everyday characters in blocks of their own."""

    def share(text: str) -> float:
        characters = "".join(NOT_ASCII.findall(text))[:SAMPLE_CHARACTERS]
        codes = [int.from_bytes(character.encode(encoding, "replace")) for character in characters]
        common = sum(code & 0xFF >= least_trail and any(a <= code <= b for a, b in ranges) for code in codes)
        return common / max(len(codes), 1)

    return share


SCORES = {
    "cp1252": _western,
    "cp950": _share_in("cp950", (0xA140, 0xC67E)),
    # With its Greek and accented letters, as in "μm" and "é", which in Big5 are everyday characters.
    "gb18030": _share_in(
        "gb18030", (0xA1A1, 0xA3FE), (0xA6A1, 0xA6D8), (0xA8A1, 0xA8BA), (0xB0A1, 0xD7F9), least_trail=0xA1
    ),
    "cp932": _share_in("cp932", (0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": _share_in("cp949", (0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE), least_trail=0xA1),
    "cp1251": _cyrillic,
}
