"""An OpenDSS script as a stream of commands. It is parsed, never run."""

import os
import posixpath
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from .. import limits
from ..faults import Place, blame, quoted
from ..files import File, from_disk

_VALUE = r"""\[[^\]]*+\]?|\([^)]*+\)?|\{[^}]*+\}?|"[^"]*+"?|'[^']*+'?|(?:[^\s,=!/]|/(?!/))++"""
_WORD = re.compile(rf"(!.*|//.*)|(?:([^\s,=!\[(\"'{{]++)\s*+=\s*+)?({_VALUE})")
_CLOSERS = {"[": "]", "(": ")", "{": "}", '"': '"', "'": "'"}
_DEEPEST = 40

Words = list[tuple[str, str]]
"""(property in lower case, value). The property is empty where the position gives it."""


class Command(NamedTuple):
    file: File
    line: int
    words: Words


def words_of(line: str) -> Words:
    line = line.strip()
    words = [("", "~")] if line.startswith("~") else []
    for comment, name, value in _WORD.findall(line.removeprefix("~")):
        if comment:
            break
        if value[0] in _CLOSERS:
            value = value[1:].removesuffix(_CLOSERS[value[0]]).strip()
        words.append((name.lower(), value))
    return words


def redirect_of(words: Words) -> str | None:
    verb = words[0][1].lower()
    named = len(words) > 1 and not words[0][0] and len(verb) > 2
    return words[1][1] if named and ("redirect".startswith(verb) or verb == "compile") else None


class Folder:
    """The files that a script can name, whatever their letter case."""

    def __init__(self, files: Sequence[File], on_disk: bool) -> None:
        self._on_disk = on_disk
        self._by_path = {self._key(file.name): file for file in files}
        self._by_name: dict[str, list[File]] = {}
        for file in files:
            self._by_name.setdefault(file.path.name.lower(), []).append(file)
        self.used: dict[File, None] = {}
        self._size = self._visits = 0

    @staticmethod
    def _key(path: str) -> str:
        return posixpath.normpath(path.replace("\\", "/")).lower()

    def find(self, script: File, target: str) -> File | None:
        """An upload may have lost its folders, so a file's name alone will do if it is unique."""
        target = target.replace("\\", "/")
        path = posixpath.join(script.path.parent, target)
        if self._key(path) not in self._by_path and self._on_disk and (real := _on_disk(path)):
            self._by_path[self._key(path)] = from_disk(real)
        found = self._by_path.get(self._key(path))
        namesakes = [
            file
            for file in self._by_name.get(posixpath.basename(target).lower(), ())
            if file is not script
        ]
        return found or (namesakes[0] if len(namesakes) == 1 else None)

    def lines(self, file: File) -> list[tuple[int, str]]:
        self.used[file] = None
        self._size += len(file.data)
        self._visits += 1
        limits.check_unpacked(self._size)
        limits.check_count(self._visits, 10 * limits.MAX_FILES, "redirects")
        with blame(file.label):
            return file.lines()

    def commands(self, file: File, above: tuple[File, ...] = ()) -> Iterator[Command]:
        comment = 0
        for number, line in self.lines(file):
            if comment or line.lstrip().startswith("/*"):
                comment = 0 if "*/" in line else comment or number
            elif not (words := words_of(line)):
                continue
            elif (target := redirect_of(words)) is None:
                yield Command(file, number, words)
            else:
                with blame(file.label), Place(line=number):
                    inner = self._redirected(file, target, above)
                yield from self.commands(inner, (*above, file))

    def _redirected(self, file: File, target: str, above: tuple[File, ...]) -> File:
        inner = self.find(file, target) or self.find(file, f"{target}.dss")
        if inner is None:
            cure = "" if self._on_disk else " Open all the model's files together, or as a zip."
            raise InputError(f"It redirects to {quoted(target)}, which is not there.{cure}")
        if inner is file or inner in above or len(above) > _DEEPEST:
            raise InputError(f"The redirect to {quoted(target)} goes round in a circle.")
        return inner


def _on_disk(path: str) -> Path | None:
    first, *parts = Path(path).parts
    found = Path(first)
    try:
        for part in parts:
            if not (found / part).exists():
                part = next((n for n in os.listdir(found) if n.lower() == part.lower()), part)
            found /= part
        return found.resolve() if found.is_file() else None
    except (OSError, ValueError):
        return None
