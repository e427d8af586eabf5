"""Makes the package's functions, their type stubs and their reference page from the command's stage table."""

import argparse
import json
import re
import runpy
import subprocess
import textwrap
from pathlib import Path
from typing import Any

Entry = dict[str, Any]

_keywords = runpy.run_path(str(Path(__file__).parent / "sigmill" / "_keywords.py"))
keyword_of = _keywords["keyword_of"]

WIDTH = 120
TYPES = {
    "flag": "bool",
    "integer": "int",
    "number": "float",
    "size": "Size",
    "extent": "Size",
    "bytes": "int | str",
    "bases": "int | str",
    "position": "int | str | timedelta | date",
    "level": "float | str",
    "operand": "ArrayLike | Path",
    "matrix": "ArrayLike | Path",
    "axes": "str",
    "text": "str",
    "texts": "str | Sequence[str]",
    "path": "Path",
} | dict.fromkeys(["integers", "numbers", "frequencies", "decibels", "selection"], "Numbers")

# The keywords of every function that are no options of the command.
OWN_KEYWORDS = {
    "dtype": ("DTypeLike", "Round the result to this type"),
    "out": ("Array", "Put the result into this array, in its type"),
}

IMPORTS = """\
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, Literal, Self, TypedDict

from numpy.typing import ArrayLike, DTypeLike

from ._types import Array, Numbers, Path, Size, Source, Table
"""


def annotation_of(option: Entry) -> str:
    if option["name"] == "at" and option["type"] == "texts":
        return "Numbers"
    if option["type"] != "choice":
        return TYPES.get(option["type"], "Any")
    names = [name for choice in option["choices"] for name in choice.split("=")]
    values = [*names, *(int(name) for name in names if name.isdigit())]
    return f"Literal[{', '.join(map(json.dumps, values))}]" + (" | bool" if "yes" in names else "")


def default_of(option: Entry) -> str:
    default = option["default"]
    if option["type"] == "flag" or not default:
        return "False" if option["type"] == "flag" else "None"
    is_number = option["type"] != "choice" and re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", default)
    return str(default) if is_number else json.dumps(default)


def parameter_of(option: Entry) -> str:
    text = f"{keyword_of(option['name'])}: {annotation_of(option)}"
    if option["required"]:
        return text
    return f"{text} | None = None" if default_of(option) == "None" else f"{text} = {default_of(option)}"


def keywords_of(options: list[Entry]) -> dict[str, str]:
    return {keyword_of(option["name"]): option["type"] for option in options}


def result_of(stage: Entry) -> str:
    kinds = {"Table" if kind == "table" else "Array" for kind in stage["gives"]}
    return kinds.pop() if len(kinds) == 1 else "Any"


class Generator:
    def __init__(self, table: Entry) -> None:
        self.version = table["version"]
        self.stages: list[Entry] = table["stages"]
        self.run = [option for option in table["run_options"] if option["name"] not in ("output", "quiet")]
        limits = ("threads", "max-memory", "clip")
        self.call = [option for option in self.run if option["shapes_results"] or option["name"] in limits]
        self.write = self.call + [option for option in table["output_options"] if option not in self.call]
        self.flags: dict[str, tuple[str, str, list[str]]] = {
            f"--{name}": (name, "text", []) for name in (*OWN_KEYWORDS, "like")
        }
        for option in table["run_options"] + [option for stage in self.stages for option in stage["options"]]:
            for flag in f"--{option['name']}", f"-{option['letter']}":
                known = self.flags.setdefault(flag, (keyword_of(option["name"]), option["type"], []))
                known[2].extend(choice.split("=")[0] for choice in option["choices"])
        del self.flags["-"]
        self.flags["--format"][2].extend(table["formats"])

    def reworded(self, text: str) -> str:
        return str(_keywords["with_keywords"](text, self.flags))

    def meaning_of(self, option: Entry) -> str:
        text = self.reworded(option["meaning"])
        if option["type"] in ("size", "extent") and re.search(r"\dx\d", text):
            return text + "; or a tuple in the array's order"
        return text + ("; or an array" if option["type"] in ("matrix", "operand") else "")

    def docstring(self, stage: Entry, is_method: bool) -> str:
        indent = " " * (8 if is_method else 4)
        lines = [f"{stage['summary']}.", ""]
        for paragraph in stage["details"], stage["facts"]:
            lines += [*textwrap.wrap(self.reworded(paragraph), WIDTH - len(indent)), ""]
        arguments = {keyword_of(option["name"]): self.meaning_of(option) for option in stage["options"]}
        if not is_method:
            arguments = {"data": "An array, a path, or bytes that hold a sequence"} | arguments
            arguments |= {name: meaning for name, (_, meaning) in OWN_KEYWORDS.items()}
            arguments |= {keyword_of(option["name"]): self.meaning_of(option) for option in self.shared_with(stage)}
        lines += ["Args:"] if arguments else []
        for name, meaning in arguments.items():
            lines += textwrap.wrap(f"    {name}: {meaning}.", WIDTH - len(indent), subsequent_indent=" " * 8)
        text = "\n".join(lines).rstrip().replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
        return textwrap.indent(f'"""{text}\n"""', indent)

    def shared_with(self, stage: Entry) -> list[Entry]:
        own = {option["name"] for option in stage["options"]}
        return [option for option in self.call if option["name"] not in own]

    def function(self, stage: Entry, is_stub: bool) -> str:
        name = stage["name"]
        parameters = ["data: Source", "/", "*", *map(parameter_of, stage["options"])]
        parameters += [f"{keyword}: {kind} | None = None" for keyword, (kind, _) in OWN_KEYWORDS.items()]
        parameters += map(parameter_of, self.shared_with(stage))
        decorator = "" if is_stub else f"@function({name!r}, STAGE_KEYWORDS[{name!r}], CALL_KEYWORDS)\n"
        head = f"def {keyword_of(name)}(\n    " + ",\n    ".join(parameters) + f",\n) -> {result_of(stage)}:\n"
        return decorator + head + self.docstring(stage, is_method=False)

    def method(self, stage: Entry, is_stub: bool) -> str:
        parameters = ["self", *(["*"] if stage["options"] else []), *map(parameter_of, stage["options"])]
        decorator = "" if is_stub else f"    @method({stage['name']!r})\n"
        head = f"    def {keyword_of(stage['name'])}({', '.join(parameters)}) -> Self:\n"
        return decorator + head + self.docstring(stage, is_method=True)

    def module(self, is_stub: bool) -> str:
        parts = ['"""Made from the stage table by generate.py."""']
        if is_stub:
            parts.append(IMPORTS)
        else:
            parts.append("from __future__ import annotations\n\nfrom typing import TYPE_CHECKING")
            parts.append(
                "from ._calls import function, method\n\nif TYPE_CHECKING:\n" + textwrap.indent(IMPORTS, "    ")
            )
        parts.append(f"__all__ = {[keyword_of(stage['name']) for stage in self.stages]}")
        stage_keywords = {stage["name"]: keywords_of(stage["options"]) for stage in self.stages}
        constants: dict[str, tuple[str, object]] = {
            "VERSION": ("str", self.version),
            "FLAGS": ("dict[str, tuple[str, str, list[str]]]", self.flags),
            "STAGE_KEYWORDS": ("dict[str, dict[str, str]]", stage_keywords),
        }
        for name, options in ("Call", self.call), ("Write", self.write), ("Run", self.run):
            constants[f"{name.upper()}_KEYWORDS"] = ("dict[str, str]", keywords_of(options))
            if is_stub:
                fields = [f"    {keyword_of(option['name'])}: {annotation_of(option)} | None" for option in options]
                parts.append("\n".join([f"class {name}Options(TypedDict, total=False):", *fields]))
        parts += [f"{name}: {kind}" if is_stub else f"{name} = {value!r}" for name, (kind, value) in constants.items()]
        parts += [self.function(stage, is_stub) for stage in self.stages]
        parts.append("class Stages:\n    __slots__ = ()")
        parts += [self.method(stage, is_stub) for stage in self.stages]
        return "\n\n".join(parts) + "\n"

    def option_table(self, options: list[Entry]) -> list[str]:
        lines = ["| Keyword | Type | Meaning | Default |", "|---|---|---|---|"] if options else []
        for option in options:
            choices = [json.dumps(choice.split("=")[0]) for choice in option["choices"]]
            if choices and option["type"] != "choice":
                choices.append(annotation_of(option))
            default = "required" if option["required"] else default_of(option).replace("None", "")
            cells = [f"`{keyword_of(option['name'])}`", ", ".join(choices) or annotation_of(option)]
            cells += [markdown_text(self.meaning_of(option)), default]
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        return [*lines, ""] if lines else []

    def page(self) -> str:
        lines = [
            "# Python's functions",
            "",
            "<!-- Made from the stage table by ./dev docs. Edit pipeline/stages/, not this page. -->",
            "",
            "Each is also a method of `Pipeline`. [Python](../guides/python.md) tells what they take and give, and",
            "what a Size and Numbers are; [Stages](stages.md) tells what each does in full.",
            "",
        ]
        for stage in self.stages:
            name = stage["name"]
            required = [f", {keyword_of(option['name'])}=…" for option in stage["options"] if option["required"]]
            result = {"Array": "an array", "Table": "a table"}.get(result_of(stage), "an array or a table")
            lines += [f"## {keyword_of(name)}", "", f"[{stage['summary']}](stages.md#{name})."]
            lines += [f"`sigmill.{keyword_of(name)}(data{''.join(required)})` gives {result}.", ""]
            lines += self.option_table(stage["options"])
        own_rows = [f"| `{name}` | {kind} | {meaning} |  |" for name, (kind, meaning) in OWN_KEYWORDS.items()]
        lines += ["## Keywords of every call", "", *self.option_table(self.call)[:-1], *own_rows, ""]
        lines += ["## More for `write` and `run`", ""]
        lines += self.option_table([option for option in self.write if option not in self.call])
        lines += ["## More for `run`", ""]
        lines += self.option_table([option for option in self.run if option not in self.write])
        return "\n".join(lines)


def markdown_text(text: str) -> str:
    return text.replace("*", "\\*").replace("<", "\\<")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the program sigmill")
    parser.add_argument("--package", type=Path, help="the folder for _stages.py and _stages.pyi")
    parser.add_argument("--page", type=Path, help="the reference page")
    arguments = parser.parse_args()
    generator = Generator(json.loads(subprocess.check_output([arguments.command, "help", "--format", "bindings"])))
    if arguments.package:
        (arguments.package / "_stages.py").write_text(generator.module(is_stub=False), encoding="utf-8")
        (arguments.package / "_stages.pyi").write_text(generator.module(is_stub=True), encoding="utf-8")
    if arguments.page:
        arguments.page.write_text(generator.page(), encoding="utf-8")


if __name__ == "__main__":
    main()
