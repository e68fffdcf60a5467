"""The text that a reader is given. A large file comes in blocks, so memory need not grow."""

import gzip
import io
import os
import re
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.files import PathLike, describe, os_error_cause
from pl_treeiso.formats.decoding import GZIP, DecodedText, decode, decode_utf8
from pl_treeiso.formats.messages import unreadable
from pl_treeiso.formats.options import DEFAULT_OPTIONS, ReadOptions

MAX_BYTES = 256 * 2**20
BLOCK_BYTES = 2**20
_TAIL = 2000

# Text that was copied from Markdown with its fence.
_FENCED = re.compile(r"\s*+```\w*+[ \t]*+\n((?:(?!```).*+\n)*+)```\s*+")


class Chunk(NamedTuple):
    """Whole lines of a source, of which the first has the number `line`."""

    text: str
    source: str
    line: int = 1

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column of `text[offset]`."""
        line = self.line + self.text.count("\n", 0, offset)
        return line, offset - self.text.rfind("\n", 0, offset)

    def error(
        self, offset: int, cause: str, kind: type[TreeisoError] = TreeisoError
    ) -> TreeisoError:
        line, column = self.position(offset)
        return kind(f"Cannot read {self.source}, line {line}, column {column}: {cause}")


class Source:
    """A text that can be read any number of times, with the options to read it by.

    Attributes:
        name: how messages name it.
        filename: the name whose extension may tell the format.
        sample: the text, or the start and the end of a long one.
        code_page: the code page that was guessed, if the bytes did not show theirs.
        notes: what the reader chose, for the user to see.
    """

    def __init__(
        self,
        sample: str,
        name: str,
        options: ReadOptions,
        blocks: Callable[[], Iterable[str]] | None = None,
    ) -> None:
        self.sample, self.name, self.options = sample, name, options
        self.filename = ""
        self.code_page: str | None = None
        self.notes: list[str] = []
        self._blocks = blocks or (lambda: [sample])

    @classmethod
    def of_text(
        cls, text: str, name: str = "the text", options: ReadOptions = DEFAULT_OPTIONS
    ) -> "Source":
        plain = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if fenced := _FENCED.fullmatch(plain):
            plain = "\n" * plain.count("\n", 0, fenced.start(1)) + fenced[1]
        source = cls(plain, name, options)
        source.code_page = text.code_page if isinstance(text, DecodedText) else None
        return source

    @classmethod
    def of_file(cls, path: PathLike, options: ReadOptions = DEFAULT_OPTIONS) -> "Source":
        name = describe(path)
        if os.path.isfile(path):
            source = cls._of_bytes(partial(_file_blocks, path), name, options)
        else:
            with _opened(path) as stream:
                source = cls.of_stream(stream, name, options)
        source.filename = os.fsdecode(path)
        return source

    @classmethod
    def of_stream(
        cls, stream: IO[bytes], name: str, options: ReadOptions = DEFAULT_OPTIONS
    ) -> "Source":
        """A pipe can be read only once, so what exceeds a block goes to a temporary file."""
        copy = tempfile.SpooledTemporaryFile(BLOCK_BYTES)  # noqa: SIM115
        try:
            for block in _limited(stream, name):
                copy.write(block)
        except OSError as error:
            raise unreadable(name, f"{error.strerror}. Save it to a file first.") from None

        def blocks() -> Iterator[bytes]:
            copy.seek(0)
            return _unpacked(copy, name)

        weakref.finalize(blocks, copy.close)
        return cls._of_bytes(blocks, name, options)

    @classmethod
    def _of_bytes(
        cls, blocks: Callable[[], Iterator[bytes]], name: str, options: ReadOptions
    ) -> "Source":
        """Only UTF-8 is read in blocks, since a guess at another encoding needs all the bytes."""
        first, last, size = "", "", 0
        try:
            for text in decode_utf8(blocks()):
                if not first.strip():
                    first, text = first[:BLOCK_BYTES] + text, ""
                last, size = (last + text[-_TAIL:])[-_TAIL:], size + len(text)
        except UnicodeError:
            size = 0
        if size <= _TAIL or first.lstrip().startswith("```"):
            return cls.of_text(decode(b"".join(blocks()), name), name, options)

        def decoded() -> Iterator[str]:
            try:
                yield from decode_utf8(blocks())
            except UnicodeError:
                raise unreadable(name, "it changed while it was read. Try again.") from None

        start = first[: first.rfind("\n") + 1] if "\n" in first[-len(first) // 2 :] else first
        return cls(start + last, name, options, decoded)

    def whole(self) -> Chunk:
        return Chunk("".join(self._blocks()), self.name)

    def lines(self) -> Iterator[str]:
        """Each line, without its line end."""
        pending: list[str] = []
        for text in self._blocks():
            for start in range(0, len(text), BLOCK_BYTES):
                *lines, rest = text[start : start + BLOCK_BYTES].split("\n")
                if lines:
                    lines[0], pending = "".join([*pending, lines[0]]), []
                    yield from lines
                pending.append(rest)
        last, pending = "".join(pending), []
        if last:
            yield last

    def chunks(self, ending: str) -> Iterator[Chunk]:
        """The text in parts, of which all but the last end with `ending`, a line end included."""
        line, pending = 1, list[str]()
        for block in self._blocks():
            if pending and (cut := block.rfind(ending)) >= 0:
                cut += len(ending)
                text, pending = "".join([*pending, block[:cut]]), [block[cut:]]
                yield Chunk(text, self.name, line)
                line += text.count("\n")
            else:
                pending.append(block)
        text, pending = "".join(pending), []
        yield Chunk(text, self.name, line)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def read_text(path: PathLike) -> DecodedText:
    """The decoded text of a file or named pipe, which may be gzip.

    >>> read_text("absent.nwk")
    Traceback (most recent call last):
    pl_treeiso.errors.TreeisoError: Cannot read 'absent.nwk': no such file. Check the path.
    """
    with _opened(path) as stream:
        return read_stream(stream, describe(path))


def read_stream(stream: IO[bytes], source: str) -> DecodedText:
    """Decode all of a binary stream, up to `MAX_BYTES` once it is unpacked."""
    packed = io.BytesIO(b"".join(_limited(stream, source)))
    return decode(b"".join(_unpacked(packed, source)), source)


@contextmanager
def _opened(path: PathLike) -> Iterator[IO[bytes]]:
    try:
        with open(path, "rb") as stream:
            yield stream
        return
    except TreeisoError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        cause = "no such file. Check the path"
    except IsADirectoryError:
        cause = "it is a directory. Name a file in it"
    except (OSError, ValueError) as error:
        cause = os_error_cause(error)
    raise unreadable(describe(path), f"{cause}.")


def _file_blocks(path: PathLike) -> Iterator[bytes]:
    with _opened(path) as stream:
        yield from _unpacked(stream, describe(path))


def _unpacked(stream: IO[bytes], source: str) -> Iterator[bytes]:
    is_packed = stream.read(len(GZIP)) == GZIP
    stream.seek(0)
    if not is_packed:
        yield from _limited(stream, source)
        return
    try:
        yield from _limited(gzip.GzipFile(fileobj=stream, mode="rb"), source, " when unpacked")
    except (EOFError, gzip.BadGzipFile, zlib.error):
        cause = "it is gzip data that is damaged or cut short. Copy or pack it again."
        raise unreadable(source, cause) from None


def _limited(stream: IO[bytes] | gzip.GzipFile, source: str, when: str = "") -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK_BYTES):
        size += len(block)
        if size > MAX_BYTES:
            raise LimitError(
                f"Cannot read {source}: it is over the limit of {MAX_BYTES // 2**20} MiB{when}. "
                "Split it into smaller files."
            )
        yield block
