"""Collecting every text that needs a translation: in the source, the models and the lessons."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from malaria_desktop.files.catalogue import built_in_lessons, built_in_models
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.model.language import DISEASE_CONTEXT, LESSON_CONTEXT, MODEL_CONTEXT
from malaria_desktop.model.lesson import MAX_CAPTION, MAX_CHOICE_LENGTH, MAX_NOTES, Lesson
from malaria_desktop.model.model import Model

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "malaria_desktop"

CITATION = "The model's source. The numbers of sections and equations keep their points."
"""The comment on a citation."""

# For each call that translates, what its positional arguments are.
_CALLS = {
    "tr": ("text", "context"),
    "Message": ("text",),
    "tr_plural": ("text", "plural"),
    "PluralMessage": ("text", "plural"),
}
# The modules that pass on texts which are collected elsewhere.
_PASSING_ON = ("model/language.py", "model/messages.py", "model/lesson.py")


@dataclass(frozen=True)
class Text:
    """One use of an English text, in the file `source`."""

    source: str
    text: str
    context: str = ""
    plural: str = ""
    comment: str = ""
    """What a translator needs to know about it."""
    limit: int = 0
    """The most characters that it may have, or 0 for any number."""


def all_texts() -> Iterator[Text]:
    """Every use of a text. Raises ValueError if the source has one that cannot be collected."""
    for path in sorted(PACKAGE.rglob("*.py"), key=Path.as_posix):
        yield from source_texts(path.read_text("utf-8"), path.relative_to(ROOT).as_posix())
    for model in built_in_models():
        source = f"resources/models/{model.id}.toml"
        if model.disease:
            comment = "The subject of the headline, with any article: {disease} dies out."
            yield Text(source, model.disease, DISEASE_CONTEXT, comment=comment)
        for comment, text in _model_texts(model):
            if _has_words(text):
                yield Text(source, text, MODEL_CONTEXT, comment=comment)
    for path in built_in_lessons():
        texts = _lesson_texts(open_lesson(path), f"resources/lessons/{path.name}")
        yield from (each for each in texts if each.text)


def source_texts(code: str, source: str) -> Iterator[Text]:
    """The texts in the Python `code` of the file `source`, in order."""
    calls = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        roles = _CALLS.get(ast.unparse(call.func))
        if not roles:
            continue
        arguments = dict(zip(roles, call.args, strict=False))
        literals = {
            role: node.value
            for role, node in arguments.items()
            if isinstance(node, ast.Constant) and isinstance(node.value, str)
        }
        if literals.keys() == arguments.keys():
            yield Text(
                source, literals["text"], literals.get("context", ""), literals.get("plural", "")
            )
        elif not source.endswith(_PASSING_ON):
            raise ValueError(f"{source}:{call.lineno}: only a literal text can be translated.")


def _model_texts(model: Model) -> Iterator[tuple[str, str]]:
    """What each text of a model is, and the text."""
    yield "The model's name.", model.name
    yield "A heading in the list of models.", model.family
    yield "What the model teaches.", model.teaches
    yield CITATION, model.source
    yield "The model's notes.", model.notes
    for population in model.populations:
        yield "A population's name.", population.name
        yield "A population's members: a plural noun, with no article.", population.members
        yield "The members who are in none of its states.", population.rest
        for state in population.states:
            if state.label:
                yield "A state, with its members.", state.phrase(population.members)
    for name, quantity in model.quantities.items():
        yield f"The label of {name}.", quantity.label
        yield "A unit.", quantity.unit
        yield f"The meaning of {name}.", quantity.meaning
    for output in model.outputs:
        yield "The label of a series.", output.label
        yield "A unit.", output.unit
    for preset in model.presets:
        yield "A preset.", preset.label
    for intervention in model.interventions.values():
        yield "An intervention.", intervention.label
        yield "What an intervention does.", intervention.effect


def _lesson_texts(lesson: Lesson, source: str) -> Iterator[Text]:
    def text(content: str, comment: str, limit: int = MAX_CAPTION) -> Text:
        return Text(source, content, LESSON_CONTEXT, comment=comment, limit=limit)

    yield text(lesson.title, "The lesson's title.")
    yield text(lesson.aim, "The lesson's aim.")
    yield text(lesson.prerequisites, "What the class needs to know.")
    for step in lesson.steps:
        yield text(step.question, "A question, on the projector.")
        for choice in step.choices:
            yield Text(source, choice, step.choices_context, limit=MAX_CHOICE_LENGTH)
        yield text(step.caption, "A caption, on the projector.")
        yield text(step.notes, "Notes for the lecturer.", MAX_NOTES)


def _has_words(text: str) -> bool:
    """Whether it is more than a symbol, such as °C."""
    return sum(map(str.isalpha, text)) > 1
