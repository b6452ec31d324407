"""An OpenDSS script as a stream of commands. It is parsed, never run."""

import os
import posixpath
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...basics.errors import InputError
from .. import limits
from ..faults import Place, blame, quoted
from ..files import File, from_disk
from .opendss_names import COMMANDS
from .opendss_words import Variables, Words, words_of

_DEEPEST = 40
_MOST_REPEATED = 10_000_000
"""In bytes, where a line counts as at least 50: a few small files can redirect without end."""


class ScriptCommand(NamedTuple):
    file: File
    line: int
    verb: str
    """In full. It is '=' for `Line.a.enabled=no` and the like, and empty if unknown."""
    words: Words
    """Those after the verb, or all if there is no verb."""
    directory: str
    """Where the files that it names are looked for."""


class Folder:
    """The files that a script can name, whatever their letter case."""

    def __init__(self, files: Sequence[File], on_disk: bool) -> None:
        self._on_disk = on_disk
        self._by_path = {self._key(file.name): file for file in files}
        self._by_name: dict[str, list[File]] = {}
        for file in files:
            self._by_name.setdefault(file.path.name.lower(), []).append(file)
        self.used: dict[File, None] = {}
        self.variables = Variables()
        self._size = self._visits = self._lines = self._repeated = 0
        self._directory = ""

    @staticmethod
    def _key(path: str) -> str:
        return posixpath.normpath(path.replace("\\", "/")).lower()

    def find(self, script: File, target: str, directory: str = "") -> File | None:
        """An upload may have lost its folders, so a file's name alone will do if it is unique."""
        target = target.replace("\\", "/")
        path = posixpath.join(directory or script.path.parent, target)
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
        again = file in self.used
        self.used[file] = None
        self._size += len(file.data)
        self._visits += 1
        limits.check_unpacked(self._size)
        limits.check_count(self._visits, 10 * limits.MAX_FILES, "redirects")
        with blame(file.label):
            lines = file.lines()
            self._lines += len(lines)
            limits.check_count(self._lines, limits.MAX_LINES, "lines")
            self._repeated += max(len(file.data), 50 * len(lines)) * again
            limits.check_count(self._repeated, _MOST_REPEATED, "bytes in files that are read again")
        return lines

    def commands(self, file: File, above: tuple[File, ...] = ()) -> Iterator[ScriptCommand]:
        """With variables replaced and redirects followed. '/*' is a comment that never ends."""
        self._directory = str(file.path.parent)
        comment, place = 0, Place()
        lines = self.lines(file)
        with blame(file.label), place:
            for place.line, line in lines:
                if comment or line.lstrip().startswith("/*"):
                    comment = 0 if "*/" in line else comment or place.line
                    continue
                if not (command := self._command(file, place.line, line)):
                    continue
                if command.verb not in ("redirect", "compile"):
                    yield command
                    continue
                if not command.words:
                    raise InputError(f"{command.verb} names no file. Is the file cut off?")
                inner = self._redirected(file, command.words[0][1], above)
                yield from self.commands(inner, (*above, file))
                stays = command.verb == "compile"
                self._directory = str(inner.path.parent) if stays else command.directory
        if comment:
            yield ScriptCommand(file, comment, "/*", [], self._directory)

    def change_directory(self, target: str) -> None:
        path = posixpath.join(self._directory, target.replace("\\", "/"))
        limits.check_count(len(path), 4096, "characters in a folder's name")
        self._directory = posixpath.normpath(path)

    def _command(self, file: File, number: int, line: str) -> ScriptCommand | None:
        line = line.lstrip()
        words = words_of(f"~ {line[1:]}" if line.startswith("~") else line)
        # The first word nearly always has a value, which spares looking at the others.
        if not (words and (words[0][1] or any(value for _, value in words))):
            return None
        if "@" in line and COMMANDS.spell_out(words[0][1]) != "var":
            words = [(name, self.variables.expand(value)) for name, value in words]
        verb = "=" if words[0][0] else COMMANDS.spell_out(words[0][1])
        return ScriptCommand(file, number, verb, words[verb not in ("=", "") :], self._directory)

    def _redirected(self, file: File, target: str, above: tuple[File, ...]) -> File:
        inner = (
            self.find(file, target, self._directory)
            or self.find(file, f"{target}.dss", self._directory)
            or self.find(file, target)
        )
        if inner is None:
            cure = "" if self._on_disk else " Open all the model's files together, or as a zip."
            raise InputError(f"It redirects to {quoted(target)}, which is not there.{cure}")
        if inner is file or inner in above or len(above) > _DEEPEST:
            raise InputError(f"The redirect to {quoted(target)} goes round in a circle.")
        return inner


def _on_disk(path: str) -> Path | None:
    first, *parts = Path(path).parts or (".",)
    found = Path(first)
    try:
        for part in parts:
            if not (found / part).exists():
                part = next((n for n in os.listdir(found) if n.lower() == part.lower()), part)
            found /= part
        return found.resolve() if found.is_file() else None
    except (OSError, ValueError):
        return None
