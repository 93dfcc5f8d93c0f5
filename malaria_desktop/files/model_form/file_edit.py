"""Changing a model file so that it says what a form says, and keeping the rest of it."""

import math
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from malaria_desktop.files.model_file import FORMAT
from malaria_desktop.files.model_form import toml_text
from malaria_desktop.files.model_form.completion import Completion
from malaria_desktop.files.model_form.form import (
    VALUE_KEYS,
    Form,
    entries_of,
)
from malaria_desktop.files.model_form.guesses import Guesser, role_of
from malaria_desktop.files.model_form.likeness import same_terms, share_a_flow
from malaria_desktop.files.model_form.references import drop_references, keep_presets
from malaria_desktop.files.model_form.statements import Comments, Kind, Statement
from malaria_desktop.files.model_form.toml_text import Data, Keys
from malaria_desktop.model.expression import evaluate, names_in
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model

# The run of a new model, in days. An outbreak at the guessed rates fills about half of it.
_NEW_RUN_LENGTH = 100
# A new parameter's slider reaches this many times its guessed value. It is written in the file, so
# that it stays put when the value changes, unless the value lies outside these shares of it.
_RANGE_FACTOR = 4
_RANGE_SHARES = (0.02, 1.0)
# A larger whole number is written as a float.
_MAX_INTEGER = 1e15


class FileEdit:
    """The data of a model file, brought into line with a form's statements."""

    def __init__(
        self,
        original: Model | None,
        before: Sequence[Statement],
        completion: Completion,
        form: Form,
    ) -> None:
        self._original = original
        self._text = original.text.replace("\r\n", "\n") if original else ""
        self._old: Data = tomllib.loads(self._text)
        self._data: Data = tomllib.loads(self._text)
        self._before = {(each.kind, each.name): each for each in before}
        self._statements = completion.statements
        self._form = form
        self.losses: list[Message] = []
        self.notes: list[Message] = []
        if not original:
            self._data = {"format": FORMAT, "name": "", "until": _NEW_RUN_LENGTH}
        self._write_head()
        self._write_parameters()
        self._write_states()
        self._write_definitions()
        self._write_equations()
        if original:
            self._mend_references(original)

    def text(self, closing_comments: tuple[str, ...]) -> str:
        """The file's text. It is the original's if neither the data nor the comments differ."""
        comments = self._comments()
        entries = entries_of(self._original, self._old).values() if self._original else ()
        old_comments = toml_text.comments_at(self._text, entries)
        same_comments = closing_comments == toml_text.closing_comments(self._text) and all(
            comments.get(keys, Comments()) == old_comments.get(keys, Comments())
            for keys in (*comments, *old_comments)
        )
        if self._original and self._data == self._old and same_comments:
            return self._original.text
        text = toml_text.without_comments(self._text, entries).lstrip()
        text = toml_text.with_data(text, self._data, ordered=("equations", "definitions"))
        return toml_text.with_comments(text, comments, closing_comments)

    def _of(self, kind: Kind) -> list[Statement]:
        return [each for each in self._statements if each.kind is kind]

    def _is_unchanged(self, statement: Statement) -> bool:
        old = self._before.get((statement.kind, statement.name))
        return old is not None and old.formula == statement.formula

    def _section_of(self, statement: Statement) -> str:
        """The table that holds a statement. An entry stays where it was if it can."""
        name = statement.name
        if statement.kind in (Kind.EQUATION, Kind.START):
            return "equations" if statement.kind is Kind.EQUATION else "states"
        if self._is_unchanged(statement):
            return "definitions" if name in self._old.get("definitions", ()) else "parameters"
        if statement.kind is Kind.PARAMETER:
            return "parameters"
        constants = {each.name for each in self._of(Kind.PARAMETER)}
        was_derived = (Kind.DEFINITION, name) in self._before
        stays = was_derived and name in self._old.get("parameters", ())
        return "parameters" if stays and names_in(statement.formula) <= constants else "definitions"

    def _entries(self, section: str) -> Iterator[tuple[Statement, Any]]:
        """Yield each statement of a section with its entry, which keeps the file's other keys."""
        for each in self._statements:
            if self._section_of(each) != section:
                continue
            entry = self._data.get(section, {}).get(each.name)
            if entry is None or not self._is_unchanged(each):
                value = _toml_value(each.text)
                entry = entry | {VALUE_KEYS[section]: value} if isinstance(entry, dict) else value
            yield each, entry

    def _set_section(self, section: str, entries: Data) -> None:
        if entries or section in self._data:
            self._data[section] = entries

    def _write_head(self) -> None:
        name = self._form.name.strip()
        if name and name != (self._original.name if self._original else ""):
            self._data["name"] = name
        until = self._form.until
        if until is not None and not (self._original and until == self._original.until):
            self._data["until"] = _toml_value(repr(until))

    def _write_parameters(self) -> None:
        guesser = Guesser(self._statements, self._form.infected)
        entries = {}
        for each, entry in self._entries("parameters"):
            if each.name not in self._old.get("parameters", ()):
                high = _toml_value(f"{_RANGE_FACTOR * guesser.parameter(each.name):.6g}")
                if _RANGE_SHARES[0] <= evaluate(each.formula, {}) / high <= _RANGE_SHARES[1]:
                    entry = {"value": entry, "range": [0, high]}
            entries[each.name] = entry
        self._set_section("parameters", entries)

    def _write_states(self) -> None:
        entries = {each.name: entry for each, entry in self._entries("states")}
        states = {}
        for equation in self._of(Kind.EQUATION):
            name = equation.name
            entry = entries[name]
            table = dict(entry) if isinstance(entry, dict) else {"initial": entry}
            if name in self._form.infected:
                table["infected"] = True
            elif name in self._form.uninfected:
                table["infected"] = False
            elif table.get("infected"):
                del table["infected"]
            if name not in self._old.get("states", ()):
                table |= self._description(equation)
            states[name] = table if len(table) > 1 or isinstance(entry, dict) else entry
        self._data["states"] = states

    def _description(self, equation: Statement) -> Data:
        """The role of a new state, and its population if the file names its populations."""
        keys = {"role": role_of(equation.name)}
        populations = {
            name: state["population"]
            for name, state in self._old.get("states", {}).items()
            if isinstance(state, dict) and state.get("population") and name in self._state_names
        }
        if populations:
            keys["population"] = populations[self._neighbour(equation, list(populations))]
            message = Message(
                "{name} is counted among “{population}”; the full file can change that.",
                name=equation.name,
                population=keys["population"],
            )
            self.notes.append(message)
        return {key: value for key, value in keys.items() if value}

    @property
    def _state_names(self) -> list[str]:
        return [each.name for each in self._of(Kind.EQUATION)]

    def _neighbour(self, equation: Statement, states: list[str]) -> str:
        """The one of `states` that a new state most plainly exchanges its members with."""
        formulas = {each.name: each.formula for each in self._of(Kind.EQUATION)}

        def closeness(state: str) -> tuple[bool, bool]:
            is_used = state in names_in(equation.formula)
            return share_a_flow(equation.formula, formulas[state]), is_used

        return max(states, key=closeness)

    def _write_definitions(self) -> None:
        self._set_section(
            "definitions", {s.name: entry for s, entry in self._entries("definitions")}
        )

    def _write_equations(self) -> None:
        equations = self._of(Kind.EQUATION)
        if "flows" in self._data:
            old = {
                name: each for (kind, name), each in self._before.items() if kind is Kind.EQUATION
            }
            if len(old) == len(equations) and all(
                each.name in old and same_terms(each.formula, old[each.name].formula)
                for each in equations
            ):
                self._unmark_infections()
                return
            del self._data["flows"]
            self.notes.append(Message("The file's flows are now derived from these equations."))
        entries = self._entries("equations")
        self._data["equations"] = {each.name: entry for each, entry in entries}

    def _unmark_infections(self) -> None:
        """A flow into a state that is no longer ticked cannot be an infection."""
        for flow in self._data["flows"]:
            if flow.get("infection") and flow["to"] not in self._form.infected:
                del flow["infection"]
                message = Message(
                    "The flow into {name} is no longer an infection.", name=flow["to"]
                )
                self.losses.append(message)

    def _mend_references(self, original: Model) -> None:
        data = self._data
        values = [*self._of(Kind.PARAMETER), *self._of(Kind.START)]
        parameters = {each.name for each in self._of(Kind.PARAMETER)}
        gone = [name for name in original.quantities if name not in {v.name for v in values}]
        if gone:
            self.losses.append(Message("These have no slider now: {names}.", names=", ".join(gone)))
        self.losses += drop_references(data, original, parameters)
        old_values = {
            each.name: _toml_value(repr(original.quantities[each.name].default))
            for each in values
            if each.name in original.quantities and not self._is_unchanged(each)
        }
        until_changed = data.get("until") != self._old.get("until")
        keep_presets(data, old_values, _toml_value(repr(original.until)) if until_changed else None)
        self._raise_format(original)

    def _raise_format(self, original: Model) -> None:
        """Mark a file of format 1 as the newest, if a formula in it has changed."""
        data = self._data
        changed = (each for each in self._statements if not self._is_unchanged(each))
        formulas = [each for each in changed if each.kind is not Kind.EQUATION]
        has_new_formula = any(names_in(each.formula) for each in formulas)
        has_new_equations = data.get("equations") != self._old.get("equations")
        if data.get("format", FORMAT) == FORMAT or not (has_new_formula or has_new_equations):
            return
        data["format"] = FORMAT
        # Format 1 takes the first population as the host, where a later format would infer one.
        inhabited = {
            state.get("population") for state in data["states"].values() if isinstance(state, dict)
        }
        for host in original.hosts:
            if host.name in inhabited:
                data.setdefault("populations", {}).setdefault(host.name, {})["host"] = True

    def _comments(self) -> dict[Keys, Comments]:
        commented = (each for each in self._statements if each.comments != Comments())
        return {(self._section_of(each), each.name): each.comments for each in commented}


def _toml_value(text: str) -> Any:
    """A plain number as a number, and any other formula as text."""
    with suppress(ValueError):
        value = float(text)
        # Python would also read the names "inf" and "nan".
        if math.isfinite(value):
            return int(value) if value.is_integer() and abs(value) < _MAX_INTEGER else value
    return text
