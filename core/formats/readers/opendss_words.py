"""One line of an OpenDSS script as words, and a word as a list, a number or a pattern."""

import math
import operator
import re
from collections.abc import Callable

from ...basics.errors import InputError
from .. import limits

_QUOTED = r"""\[[^\]]*+\]?|\([^)]*+\)?|\{[^}]*+\}?|"[^"]*+"?|'[^']*+'?"""
_BARE = r"(?:[^\s,=!/]++|/(?!/))*+"
# After a named value in brackets, the engine takes a comma as its end only if no blank comes first.
_WORD = re.compile(
    rf"(?:!|//).*|(?=.)((?>{_QUOTED}|{_BARE}))\s*+"
    rf"(?:=\s*+(?:({_QUOTED})[,=]?|({_BARE})\s*+[,=]?)|,?)\s*+()"
)
_PLAIN = r"""[^\s,=!/\[({"']++"""
_PLAIN_LINE = re.compile(rf"\s*+(?:{_PLAIN}(?:={_PLAIN})?+(?:\s++|$))*+")
"""Only `value` and `name=value`, parted by blanks. Most lines are, and they split quickly."""
_CLOSERS = {"[": "]", "(": ")", "{": "}", '"': '"', "'": "'"}
_LONGEST_LINE = 4_000_000
_MOST_EXPANDED = 10_000_000

Words = list[tuple[str, str]]
"""(name in lower case, value). The name is empty where the position gives it."""


def words_of(line: str) -> Words:
    """A value is empty between two commas. A bracket that is never closed takes the whole rest."""
    limits.check_count(len(line), _LONGEST_LINE, "characters in a line")
    if _PLAIN_LINE.fullmatch(line):
        parts = [word.rpartition("=") for word in line.split()]
        return [(name.lower(), value) for name, _, value in parts]
    words = []
    for match in _WORD.finditer(line.strip()):
        first, quoted, bare, no_comment = match.groups()
        if no_comment is None:
            break
        value = quoted or bare
        name, value = ("", first) if value is None else (first.lower(), value)
        if value[:1] in _CLOSERS:
            value = value[1:].removesuffix(_CLOSERS[value[0]])
        words.append((name, value))
    return words


class Variables(dict[str, str]):
    """What `var @name=value` has defined."""

    _expanded = 0

    def expand(self, word: str) -> str:
        """Only the start of a word is replaced, up to a caret or else a dot."""
        if not word.startswith("@"):
            return word
        name = word.partition("^" if "^" in word else ".")[0]
        value = self.get(name.lower(), name)
        self._expanded += len(value)
        limits.check_count(self._expanded, _MOST_EXPANDED, "characters put in for variables")
        return value + word[len(name) :]

    def define(self, words: Words) -> None:
        for name, value in words:
            if name.startswith("@"):
                self[name] = self.expand(value)
                limits.check_count(len(self[name]), 10_000, "characters in a variable")

    def items_of(self, value: str) -> list[str]:
        """The entries of a list, such as the buses of a transformer."""
        limits.check_count(len(value), 10_000, "characters in a list")
        return [self.expand(item) for _, item in words_of(value)]


def is_yes(value: str) -> bool:
    return value[:1].lower() in ("y", "t")


_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
}  # fmt: skip
_UNARY: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt, "sqr": lambda x: x * x, "inv": lambda x: 1 / x,
    "ln": math.log, "log10": math.log10, "exp": math.exp,
}  # fmt: skip


def number_of(value: str, variables: Variables) -> float:
    """A number, or a sum in reverse Polish notation such as `12.47 3 sqrt /`. NaN if neither."""
    stack: list[float] = []
    try:
        for word in value[:1000].lower().replace(",", " ").split():
            if word in _BINARY:
                last = stack.pop()
                stack.append(_BINARY[word](stack.pop(), last))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            else:
                stack.append(math.pi if word == "pi" else float(variables.expand(word)))
        return stack[-1] if math.isfinite(stack[-1]) else math.nan
    except InputError:
        raise
    except (ValueError, IndexError, ArithmeticError):
        return math.nan


_ATOM = r"(?:[\w.#@&%:~ -]|\\[dDwWsS.$()+*-]|\[\^?(?:\w-\w|[\w.])++-?\])"
_PLAIN_PATTERN = re.compile(rf"(?:{_ATOM}(?:[*+?]\??|\{{\d\d?(?:,\d?\d?)?\}})?|[()|^$])*+")


class Pattern:
    """A regular expression of BatchEdit, if it is of a kind whose time to match has a bound.

    A repeated group or a back reference could take for ever, and raises ValueError.
    """

    def __init__(self, text: str) -> None:
        if len(text) > 200 or not _PLAIN_PATTERN.fullmatch(text):
            raise ValueError(text)
        text = re.sub(r"^\.\*(?!\?)|(?<!\\)\.\*$", "", text)
        try:
            self.search = re.compile(text, re.IGNORECASE).search
        except re.error:
            raise ValueError(text) from None
        self._repeats = sum(map(text.count, "*+{"))
        self._choices = 1 + text.count("|")
        if text.count("(") > 1:
            self._choices = 1 << text.count("|")
        self._choices <<= text.count("?")

    def steps(self, name: str) -> int:
        """The most ways of matching that a search of this name could try."""
        starts = len(name) + 1
        return self._choices * math.comb(starts + self._repeats, self._repeats + 1)
