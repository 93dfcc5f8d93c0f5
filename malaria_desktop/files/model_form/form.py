"""The form: a model as typed lines, and how a model file is shown in it."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from malaria_desktop.files.model_form.statements import Comments, Kind, read_lines
from malaria_desktop.files.model_form.toml_text import Data, Keys, closing_comments, comments_at
from malaria_desktop.model.expression import TIME
from malaria_desktop.model.model import Model
from malaria_desktop.model.printing import Printer, net_inflow
from malaria_desktop.model.scenario import Scenario

VALUE_KEYS = {"parameters": "value", "states": "initial"}
"""The key of the value in an entry that is a table, by the entry's section."""

_LEFT_SIDES = {Kind.EQUATION: "d{}/dt", Kind.START: "{}(0)"}


@dataclass(frozen=True)
class Form:
    """What the lecturer has entered."""

    name: str = ""
    lines: str = ""
    infected: frozenset[str] = frozenset()
    uninfected: frozenset[str] = frozenset()
    """The states whose tick has been cleared, so that they are not inferred to be infected."""
    values: Mapping[str, str] = field(default_factory=dict)
    """What the sliders were last set to. These count only for names that no line gives."""
    until: float | None = None
    """The run length, if it has been set."""

    def with_values(self, values: Mapping[str, str], declared: frozenset[str]) -> Form:
        """A copy in which the lines that give any of these names give these values."""
        lines = self.lines.split("\n")
        statements = read_lines(self.lines, declared).statements
        # From the right, so that the spans of the other statements on a line stay true.
        for each in sorted(statements, key=lambda each: each.span, reverse=True):
            text = values.get(each.name, each.text)
            if each.kind in (Kind.PARAMETER, Kind.START) and text != each.text:
                line = lines[each.line - 1]
                lines[each.line - 1] = line[: each.span[0]] + text + line[each.span[1] :]
        return replace(self, lines="\n".join(lines))


def form_of(model: Model) -> Form:
    """The form that describes `model`: its equations, definitions, parameters and start."""
    data = tomllib.loads(model.text)
    entries = entries_of(model, data)
    comments = comments_at(model.text, entries.values())
    blocks: dict[Kind, list[str]] = {kind: [] for kind in Kind}
    for (kind, name), keys in entries.items():
        is_derived = kind is Kind.EQUATION and "equations" not in data
        right = _equation_text(model, name) if is_derived else written(data, *keys)
        own = comments.get(keys, Comments())
        line = f"{_LEFT_SIDES.get(kind, '{}').format(name)} = {' '.join(right.split())}"
        blocks[kind] += [*own.above, f"{line}  {own.beside}".rstrip()]
    parts = [*blocks.values(), closing_comments(model.text)]
    lines = "\n\n".join("\n".join(part) for part in parts if part)
    tables = {name: entry for name, entry in data["states"].items() if isinstance(entry, dict)}
    infected = frozenset(name for name in tables if tables[name].get("infected"))
    return Form(model.name, lines + "\n", infected)


def entries_of(model: Model, data: Data) -> dict[tuple[Kind, str], Keys]:
    """Where the model's file, which holds `data`, has each line of its form."""
    states = dict.fromkeys([*data.get("equations", ()), *model.state_index])
    entries: dict[tuple[Kind, str], Keys] = {
        (Kind.EQUATION, name): ("equations", name) for name in states
    }
    for section in ("definitions", "parameters"):
        for name in data.get(section, ()):
            kind = Kind.DEFINITION if name in model.definitions else Kind.PARAMETER
            entries[kind, name] = (section, name)
    return entries | {(Kind.START, name): ("states", name) for name in model.state_index}


def written(data: Data, section: str, name: str) -> str:
    """The value or formula of an entry, as its file writes it. A missing one is 0."""
    entry = data.get(section, {}).get(name, 0)
    return str(entry.get(VALUE_KEYS.get(section), 0) if isinstance(entry, dict) else entry)


def declared_names(model: Model | None) -> frozenset[str]:
    """The names that the formulas of `model` may use."""
    return frozenset({*model.quantities, *model.as_written.definitions} if model else ())


def written_values(scenario: Scenario) -> dict[str, str]:
    """The parameters and starting values as text, which is the file's own where that is true."""
    model = scenario.model
    data = tomllib.loads(model.text)
    values = scenario.values
    unchanged = {name for name, each in model.quantities.items() if values[name] == each.default}
    unchanged = (unchanged | {*model.start_formulas}) - scenario.fixed_starts
    return {
        name: written(data, "states" if name in model.state_index else "parameters", name)
        if name in unchanged
        else repr(float(value)).removesuffix(".0")
        for name, value in values.items()
    }


def _equation_text(model: Model, state: str) -> str:
    printer = Printer({name: name for name in (*declared_names(model), TIME)})
    return printer.write(net_inflow(model, state)).replace(" * ", "*").replace(" / ", "/")
