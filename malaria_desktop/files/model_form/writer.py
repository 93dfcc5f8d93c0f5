"""Turning a form into a model file. What the form does not show is kept from the original."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.model_form.completion import complete
from malaria_desktop.files.model_form.file_edit import FileEdit
from malaria_desktop.files.model_form.form import (
    Form,
    declared_names,
    entries_of,
    form_of,
)
from malaria_desktop.files.model_form.notes import (
    assumption_notes,
    guess_note,
    likely_mistakes,
    rename_notes,
)
from malaria_desktop.files.model_form.renaming import find_renames, renamed
from malaria_desktop.files.model_form.statements import Kind, Statement, read_lines
from malaria_desktop.files.model_form.toml_text import all_comments, without_comments
from malaria_desktop.model.errors import InputError, KeyPath, LineNumber
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model


@dataclass(frozen=True)
class Draft:
    """The model that a form describes, and what the lecturer should know about it."""

    model: Model
    assumed: tuple[Statement, ...] = ()
    """The definitions that were assumed."""
    warnings: tuple[Message, ...] = ()
    """What was lost from the original, and what looks like a mistake."""
    assumptions: tuple[Message, ...] = ()
    guesses: Message | None = None
    """The sentence that names the guessed values."""


def draft_of(form: Form, original: Model | None, identifier: str) -> Draft:
    """The model that `form` makes of `original`, or of nothing. It is `original` if none differs.

    Raises InputError for a mistake, with its line in the form where it has one.
    """
    declared = declared_names(original)
    reading = read_lines(form.lines, declared)
    if reading.errors:
        raise reading.errors[0]
    before = _statements_of(original)
    renames = find_renames(before, reading.statements)
    hidden_comments = all_comments(_without_form_comments(original)) if original else []
    if original and renames:
        # A new name may be taken by one of the file's outputs, which is reported below.
        with suppress(InputError):
            original = parse_model(renamed(_without_form_comments(original), renames), identifier)
            before = _statements_of(original)
            infected = {renames.get(name, name) for name in form.infected} - form.uninfected
            form = replace(form, infected=frozenset(infected))
    completion = complete(reading.statements, form, before)
    edit = FileEdit(original, before, completion, form)
    text = edit.text(reading.closing_comments)
    remaining = set(all_comments(text))
    if displaced := [comment for comment in hidden_comments if comment not in remaining]:
        text = edit.text((*displaced, *reading.closing_comments))
        edit.notes.append(Message("Comments that lost their place now end the full file."))
    try:
        model = original if original and text == original.text else parse_model(text, identifier)
    except InputError as error:
        raise _in_form(error, completion.statements) from None
    assumed = (each for each in completion.statements if not each.line)
    return Draft(
        model,
        tuple(each for each in assumed if each.kind is Kind.DEFINITION),
        (*edit.losses, *likely_mistakes(completion, before)),
        (*rename_notes(renames), *assumption_notes(completion), *edit.notes),
        guess_note(completion),
    )


def _without_form_comments(model: Model) -> str:
    """The model's text without the comments that the form shows, and so brings along itself."""
    text = model.text.replace("\r\n", "\n")
    return without_comments(text, entries_of(model, tomllib.loads(text)).values())


def _statements_of(model: Model | None) -> tuple[Statement, ...]:
    return read_lines(form_of(model).lines, declared_names(model)).statements if model else ()


def _in_form(error: InputError, statements: Sequence[Statement]) -> InputError:
    """An error of the model file, placed at the line of the form that it is about."""
    path = next((place for place in error.places if isinstance(place, KeyPath)), KeyPath())
    section, name = (*path.keys, "", "")[:2]
    kinds = {
        "equations": (Kind.EQUATION,),
        "states": (Kind.START, Kind.EQUATION),
        "parameters": (Kind.PARAMETER, Kind.DEFINITION),
        "definitions": (Kind.DEFINITION,),
        "outputs": tuple(Kind),
    }
    for kind in kinds.get(section, ()):
        for each in statements:
            if (each.kind, each.name) == (kind, name) and each.line:
                is_named = error.message.arguments.get("name") == name
                return InputError(
                    error.message, LineNumber(each.line), *([] if is_named else [name])
                )
    return InputError(error.message, path) if path.keys else InputError(error.message)
