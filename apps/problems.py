"""The one exception for input that a user can put right.

Engines and file readers know nothing of Django, so a `Problem` keeps its English template apart from its values. The
page or API that shows it translates the template first (`apps.studies.wording.explain`).
"""

from collections.abc import Callable


class Problem(ValueError):
    """`Problem("Gate %(gate)s has no inputs.", gate="E1", where="E1")`.

    The template is a string literal, so that it can be extracted for translation. `where` names the field or node
    that the message belongs beside. A value may itself be a `Problem`, to put a cause inside a context.
    """

    def __init__(self, template: str, /, *, where: str = "", **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.where = where
        self.values = values

    def render(self, translate: Callable[[str], str] = str) -> str:
        values = {
            name: value.render(translate) if isinstance(value, Problem) else value
            for name, value in self.values.items()
        }
        text = translate(self.template)
        return text % values if values else text

    def __str__(self) -> str:
        return self.render()
