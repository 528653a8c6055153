"""Which box of the form does each column of a file of responses fill?

Google Forms and LimeSurvey head a grid's column "Question [Row]". Microsoft Forms gives the row alone, and
numbers its repeats. Others spread question and row over two header rows.
"""

import re
from collections import Counter
from dataclasses import dataclass

from apps.questionnaires.engine import fields
from apps.questionnaires.engine.labels import dimension_names, item_names, plain, unambiguous
from apps.questionnaires.engine.questionnaire import Questionnaire

IGNORE = "ignore"
# These head our own export in every language, so that a file can be read under any of them.
WEIGHT_HEADER, COMMENT_HEADER, MISSING_ITEMS_HEADER, NAME_HEADER = (
    "Weight",
    "Comment",
    "Missing items",
    "Name",
)
NAMES = frozenset({"name", "your name", "respondent name", "姓名", "名稱"})
# Microsoft Forms has a "Name" of its own, so a question of that name gets a number.
NUMBERED_NAME = re.compile(r"(?:name|姓名|名稱)\d")
# LimeSurvey heads a column with its code, with its text in the survey's language, or with "code. text".
SUBMISSION_DATE = re.compile(r"submitdate(?:\W.*)?|date submitted|提交日期|datum abgeschickt")
LIMESURVEY_OWN = re.compile(
    r"(?:id|lastpage|startlanguage|seed|token|startdate|datestamp|ipaddr|refurl|interviewtime|grouptime\d+)"
    r"(?:\. .*)?|(?:\w+time\. )?(?:question|group) time:.*|g\d+q\d+time"
)
BOOKKEEPING = frozenset({
    "timestamp", "email address", "username", "時間戳記", "電子郵件地址", "时间戳记", "zeitstempel",
    "start time", "completion time", "email", "last modified time", "total points", "quiz feedback",
    "識別碼", "開始時間", "完成時間", "電子郵件", "上次修改時間",
    "response id", "last page", "start language", "access code", "date started", "date last action",
    "ip address", "referrer url", "total time",
    "respondent", "respondent id", "response", "no", "#",
})  # fmt: skip
SUBQUESTION = re.compile(r"sq(\d{1,4})")
EXPRESSION_CODE = re.compile(r"(\w+)_(SQ\d{1,4})")  # LimeSurvey's other spelling of "G01Q01[SQ001]".
QUESTION_CODE = re.compile(r"^[a-z]+\d\w*\. ")
JOINT = re.compile(r"[.:_/|]| - ")
MOST_JOINTS = 20


def is_bookkeeping(name: str) -> bool:
    """Is this plain header one that a survey program adds by itself?"""
    return bool(name in BOOKKEEPING or SUBMISSION_DATE.fullmatch(name) or LIMESURVEY_OWN.fullmatch(name))


@dataclass(frozen=True)
class Header:
    subject: str
    question: str = ""

    @classmethod
    def parse(cls, text: str) -> "Header":
        """Splits at the bracket that the last one closes, since an item's text may hold brackets too."""
        text, depth = text.strip(), 0
        if text.endswith("]"):
            for position in reversed(range(len(text))):
                depth += {"]": 1, "[": -1}.get(text[position], 0)
                if depth == 0:
                    return cls(text[position + 1 : -1].strip(), text[:position].strip())
        code = EXPRESSION_CODE.fullmatch(text)
        return cls(code[2], code[1]) if code else cls(text)

    def __str__(self) -> str:
        return f"{self.question} [{self.subject}]" if self.question else self.subject


@dataclass(frozen=True)
class Match:
    """`field` is a name from `fields`, `IGNORE`, or empty if nothing fits.

    A guess rests on the columns' order.
    """

    field: str = ""
    is_guess: bool = False


class Matcher:
    def __init__(self, questionnaire: Questionnaire) -> None:
        self.questionnaire = questionnaire
        self.items = item_names(questionnaire)
        self.dimensions = dimension_names(questionnaire)
        self.background = unambiguous((each.text, each.key) for each in questionnaire.background)

    def match(self, headers: list[Header]) -> list[Match]:
        matches = [Match(self._other_field(header)) for header in headers]
        # A name that was asked for comes after the program's own, which is blank without a sign-in.
        for index in [i for i, match in enumerate(matches) if match.field == fields.NAME][:-1]:
            matches[index] = Match(IGNORE)
        found = {
            index: self._item_and_dimension(header)
            for index, header in enumerate(headers)
            if not matches[index].field
        }
        by_position = self._subquestions_by_position(
            [headers[i] for i, (item, _) in found.items() if not item]
        )
        placed = {
            index: item or by_position.get(plain(headers[index].subject), "")
            for index, (item, _) in found.items()
        }
        keys = list(self.questionnaire.dimension_by_key)
        undecided = Counter(item for index, item in placed.items() if not found[index][1])
        seen: Counter[str] = Counter()
        for index, item in placed.items():
            named_item, dimension = found[index]
            is_guess = not named_item or not dimension
            if item and not dimension and undecided[item] == len(keys):
                dimension = keys[seen[item]]
                seen[item] += 1
            if item and dimension:
                matches[index] = Match(fields.answer_field(dimension, item), is_guess)
        return matches

    def dimension_in(self, text: str) -> str:
        """The dimension that a question names, if it names just one."""
        dimensions, text = self.questionnaire.dimensions, plain(text)
        if len(dimensions) == 1:
            return dimensions[0].key
        if text in self.dimensions:
            return self.dimensions[text]
        named = {
            key
            for name, key in self.dimensions.items()
            if re.search(rf"(?<![a-z]){re.escape(name)}(?![a-z])", text)
        }
        return named.pop() if len(named) == 1 else ""

    def _other_field(self, header: Header) -> str:
        whole, subject, question = plain(str(header)), plain(header.subject), plain(header.question)
        if question in ("comment", "comments") and subject in self.items:
            return f"{fields.COMMENT}:{self.items[subject]}"
        weighed = [dimension.key for dimension in self.questionnaire.weighed]
        if "weigh" in whole or "權重" in whole:
            key = self.dimension_in(header.subject)
            if key in weighed and not self._item_and_dimension(header)[0]:
                return f"{fields.WEIGHT}:{key}"
        for name in (whole, subject, question, QUESTION_CODE.sub("", whole)):
            if name in self.background:
                return f"{fields.BACKGROUND}:{self.background[name]}"
        if subject == plain(MISSING_ITEMS_HEADER) and subject not in self.items:
            return fields.MISSING_ITEMS
        if whole in self.items:
            return ""
        if QUESTION_CODE.sub("", whole) in NAMES or NUMBERED_NAME.fullmatch(whole):
            return fields.NAME
        return IGNORE if is_bookkeeping(whole) and not self._item_and_dimension(header)[0] else ""

    def _item_and_dimension(self, header: Header) -> tuple[str, str]:
        whole = str(header)
        readings = [(header.subject, header.question), (whole, ""), (header.question, header.subject)]
        # "Question.Row" and "safety_7"; then Microsoft Forms' "Row2".
        joints = list(JOINT.finditer(whole))[:MOST_JOINTS]
        for joint in joints:
            before, after = whole[: joint.start()], whole[joint.end() :]
            readings += (
                [(after, before)] if not after.strip().isdigit() or plain(before) in self.dimensions else []
            )
            readings += [(before, after)] if plain(after) in self.dimensions else []
        # Only further scales repeat a row. With one, "Door 2" is not "Door" again but an unknown item.
        if len(self.questionnaire.dimensions) > 1 and whole[-1:].isdecimal():
            readings += [(whole[:-1], "")] if self.items.get(plain(whole[:-1])) != whole[:-1] else []
        for subject, question in readings:
            if item := self.items.get(plain(subject)):
                return item, self.dimension_in(question)
        return "", self.dimension_in(header.question)

    def _subquestions_by_position(self, headers: list[Header]) -> dict[str, str]:
        """LimeSurvey's own codes, SQ001 onwards, if they count through exactly as many items as there are."""
        codes = list(self.questionnaire.item_index)
        numbers = {
            plain(h.subject): int(code[1])
            for h in headers
            if (code := SUBQUESTION.fullmatch(plain(h.subject)))
        }
        if set(numbers.values()) != set(range(1, len(codes) + 1)):
            return {}
        return {name: codes[number - 1] for name, number in numbers.items()}
