"""A text file of any length, read piece by piece, as crashes and other programs leave it."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO

from ._base import AnalysisError, FilePath, note

_PIECE = 1 << 19  # characters
_NUMBER_START = re.compile(r"[ \t]*(- \[|[-+]?\.?\d|\S+ += )")
# What a restarted LAMMPS writes first when it appends to a file.
_RESTARTS = ("# Time-averaged data", "# Chunk-averaged data", "# Fix print output", "LAMMPS (")
_GLUED = re.compile(rf"^[ \t]*[-+\d][^\n#]*?(?={'|'.join(map(re.escape, _RESTARTS))})", re.M)


class Text:
    """A cursor that moves through a file by lines, or by blocks of lines."""

    def __init__(self, path: FilePath, stream: IO[str]) -> None:
        self.path = path
        self.number = 1  # of the next line
        self.unended = ""  # the last line, if it has no line end; known once the rest is read
        self._stream = stream
        # The buffer starts with a line end, so that every line follows one.
        self._buffer, self._at = "\n", 1
        self._fill()
        self.head = self._buffer[1:] + self.unended

    def _fill(self) -> bool:
        if self._at < len(self._buffer):
            return True
        piece = self._stream.read(_PIECE)
        if "\0" not in piece:
            piece += self._stream.readline()
        whole = piece.rfind("\n") + 1
        self.unended += piece[whole:]
        piece = piece[:whole]
        if ("#" in piece or "(" in piece) and any(mark in piece for mark in _RESTARTS):
            piece = _GLUED.sub(self._drop_cut_row, piece)
        self._buffer, self._at = "\n" + piece, 1
        return bool(piece)

    def _drop_cut_row(self, row: re.Match[str]) -> str:
        self._note_cut(self.number + row.string.count("\n", 0, row.start()))
        return ""

    def _note_cut(self, number: int) -> None:
        note(f"{self.path}, line {number}: left out a row that is cut off")

    def drop_unended(self) -> None:
        """At the end of the file: a row without a line end may have lost digits."""
        if _NUMBER_START.match(self.unended):
            self._note_cut(self.number)

    def peek(self) -> str | None:
        """Return the next line, or None at the end."""
        if not self._fill():
            return None
        return self._buffer[self._at : self._buffer.index("\n", self._at)]

    def pop(self) -> str | None:
        """Return the next line, and move past it."""
        line = self.peek()
        if line is not None:
            self._at += len(line) + 1
            self.number += 1
        return line

    def blocks(self, stop: re.Pattern[str]) -> Iterator[tuple[int, str]]:
        """Move up to the line that `stop` finds; the pattern starts with the line end before it.

        Yields the number of a block's first line, and the block without its last line end.
        """
        while self._fill():
            found = stop.search(self._buffer, self._at - 1)
            end = found.start() if found else len(self._buffer) - 1
            if end < self._at:
                return
            number, block = self.number, self._buffer[self._at : end]
            self._at = end + 1
            self.number += block.count("\n") + 1
            yield number, block


@contextmanager
def open_text(path: FilePath) -> Iterator[Text]:
    """Open a file that may be gzipped, in UTF-8 or UTF-16, with any line ends."""
    try:
        with ExitStack() as stack:
            raw: io.BufferedReader | gzip.GzipFile = stack.enter_context(open(path, "rb"))
            if raw.peek(2).startswith(b"\x1f\x8b"):
                raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
            wide = raw.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            stream = io.TextIOWrapper(raw, "utf-16" if wide else "utf-8-sig", errors="replace")
            yield Text(path, stack.enter_context(closing(stream)))
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise AnalysisError(f"cannot read {path}: {reason}") from error
