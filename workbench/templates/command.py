"""The command new."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from workbench.command_line import Exit, read_setting
from workbench.problems import ModelError, fault, listed, quoted, suggestion
from workbench.templates.template import Template


def new_model(template: str, settings: Sequence[str], out: Path) -> int:
    try:
        chosen = Template(template)
        answers, changes = _sorted_out(chosen, settings)
        _write_new(chosen.model(answers).changed(changes).document.text, out)
    except ModelError as error:
        print(*(f"error: {problem}" for problem in error.problems), sep="\n", file=sys.stderr)
        return Exit.BAD_INPUT
    for name, question in chosen.questions.items():
        value = answers.get(name, f"{question.sample} (sample)")
        print(f"{name:<20}{value!s:<26}{question.group}: {question.label}")
    print("Needed:", "; ".join(f"{label.lower()} {text}" for label, text in chosen.needs(answers, "metric").items()))
    print(f"Wrote {out}")
    return Exit.DONE


def _sorted_out(template: Template, settings: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The answers to its questions, and the changes to any other key."""
    answers, changes = {}, {}
    for key, raw in map(read_setting, settings):
        if (name := key.removeprefix("parameters.")) in template.questions:
            answers[name] = template.questions[name].read(str(raw))
        elif "." in key or key in {"title", "notes"}:
            changes[key] = raw
        else:
            remedy = suggestion(key, template.questions, f"It asks for {listed(template.questions, 'and')}.")
            raise fault(f"The template {template.name} does not ask for {quoted(key)}.", remedy)
    return answers, changes


def _write_new(text: str, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        cause = "it is there already" if path.exists() else error.strerror
        raise fault(f"The model cannot be written to {path}: {cause}.", "Give another name to --out.") from None
