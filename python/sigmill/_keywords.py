"""The command's flags as Python's keywords. The generator uses this too, so it imports nothing of the package."""

import keyword
import re
from collections.abc import Collection, Mapping

# A flag, and the word after it, which may be its value.
_FLAG = (
    r"""(?<![^\s('"`])(--[a-z][a-z-]*|-[a-zA-Z])(?![\w./-]*[\w/])(?: (\(an array\)|'[^']*'|[^\s;'`)]*[^\s;'`),.:]))?"""
)
_NUMBER = r"-?\d+(\.\d+)?(e[-+]?\d+)?"
_NAMES_FILE = ("path", "matrix", "operand")
_PLACEHOLDER = r"[A-Z][A-Z,/]*|\(an array\)|'.*'"


def keyword_of(option: str) -> str:
    name = option.replace("-", "_")
    return name + "_" if keyword.iskeyword(name) else name


def with_keywords(text: str, flags: Mapping[str, tuple[str, str, Collection[str]]]) -> str:
    """Turns `--max-memory` into `max_memory=`, and `--per file` into `per="file"`.

    `flags` gives the keyword, the type and the choices of each.
    """

    def rewrite(match: re.Match[str]) -> str:
        flag, word = match.groups()
        if flag not in flags:
            return match[0]
        name, kind, choices = flags[flag]
        rest = f" {word}" if word else ""
        if not word and text.startswith(":", match.end()):
            return name
        if kind == "flag":
            return f"{name}=True" + (f" {with_keywords(word, flags)}" if word else "")
        if not word:
            return f"{name}="
        if re.fullmatch(_NUMBER, word) or re.fullmatch(_PLACEHOLDER, word):
            return f"{name}={word}"
        is_value = (
            word in choices or re.search(r"[\d./]", word) or (kind in _NAMES_FILE and text.startswith(":", match.end()))
        )
        if is_value or (kind == "axes" and re.fullmatch("[tzcyx]+", word)):
            return f'{name}="{word}"'
        return f"{name}={with_keywords(rest, flags)}"

    return re.sub(_FLAG, rewrite, text)
