"""Reading text in whatever encoding it was saved, and writing files whole or not at all."""

import codecs
import gzip
import io
import os
import re
import stat
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from pl_treeiso.errors import LimitError, TreeisoError

MAX_BYTES = 256 * 2**20

PathLike = str | os.PathLike[str]

# The UTF-32 marks come first, because the little-endian one starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_GZIP = b"\x1f\x8b"
_ARCHIVES = (
    _GZIP,
    b"\x28\xb5\x2f\xfd",
    b"BZh91AY",
    b"\xfd7zXZ",
    b"PK\x03\x04",
    b"\xd0\xcf\x11\xe0",
)
_MULTI_BYTE = ("cp932", "gb18030", "cp950", "cp949")
# Windows-1252, with its five unassigned bytes kept apart so that distinct names stay distinct.
_WESTERN = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
_UNLIKELY = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


class Text(str):
    """Decoded text. `code_page` is the one that was guessed, if the bytes did not show theirs."""

    code_page: str | None = None


def decode(data: bytes, source: str) -> Text:
    r"""Turn the bytes of a text file into text with ``\n`` line ends and no byte-order mark.

    >>> decode("(é,b);\r\n".encode("utf-16"), "a.nwk")
    '(é,b);\n'
    >>> decode("(é,b);".encode("latin-1"), "a.nwk").code_page
    'cp1252'
    """
    if data.startswith(_ARCHIVES):
        raise TreeisoError(
            f"Cannot read {source}: it is a compressed file or a workbook. "
            "Unpack it, or save it as text."
        )
    text, code_page = _characters(data, source)
    # DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks in the middle.
    text = text.rstrip("\x1a").replace("\ufeff", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise TreeisoError(
            f"Cannot read {source}: it is binary data, not text "
            f"(control character {control[0]!r} on line {line}). Save it as UTF-8 text."
        )
    decoded = Text(text)
    decoded.code_page = code_page
    return decoded


def _characters(data: bytes, source: str) -> tuple[str, str | None]:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding), None
        except UnicodeDecodeError as error:
            raise TreeisoError(
                f"Cannot read {source}: it is binary data, or {encoding.upper()} text that is "
                f"damaged at byte {error.start}. Save it as UTF-8 text."
            ) from None
    encodings = ["iso2022_jp_ext" if b"\x1b$" in data else "utf-8"]
    if declared := re.match(rb"\s*<\?xml[^>]{0,80}encoding=[\"']((?!utf|UTF)[\w-]{1,30})", data):
        encodings.append(declared[1].decode())
    for encoding in encodings:
        with suppress(UnicodeError, LookupError):
            return data.decode(encoding), None
    return _legacy(data.removeprefix(codecs.BOM_UTF8), source)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, as a byte-order mark or the places of the zero bytes show."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    zeros = [head[start::4].count(0) for start in range(4)]
    units = len(head) // 4
    if units and min(zeros[2:]) >= 0.9 * units > zeros[0]:
        return "utf-32-le"
    if units and min(zeros[:2]) >= 0.9 * units > zeros[3]:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if max(even, odd) > max(2 * min(even, odd), len(head) // 32, 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(data: bytes, source: str) -> tuple[str, str]:
    """Choose between a one-byte code page and an East Asian one.

    The choice matters beyond spelling: the second byte of an East Asian character can be that of
    ``[`` or ``]``, which would open or close a comment in the one-byte reading.
    """
    narrow = _one_byte(data)
    readings = {}
    for encoding in _MULTI_BYTE:
        with suppress(UnicodeError):
            if _is_faithful(text := data.decode(encoding), data, encoding):
                readings[encoding] = text
    as_narrow = narrow, "cp1252"
    if not readings:
        return as_narrow
    # Almost any bytes pass as half-width kana or private-use characters, which real files avoid.
    best = min(readings, key=lambda name: len(_UNLIKELY.findall(readings[name])))
    wide, _ = as_wide = readings[best], best
    if _square_brackets(wide) == _square_brackets(narrow):
        inside_words = len(re.findall(r"[A-Za-z][^\x00-\x7f]", wide))
        runs = len(re.findall(r"[^\x00-\x7f]+", wide))
        only_letters = not re.search(rb"[\x80-\xbf]", data)
        return as_narrow if only_letters or 2 * inside_words >= runs else as_wide
    if _balanced(wide) != _balanced(narrow):
        return as_wide if _balanced(wide) else as_narrow
    if re.search(rb"[\x80-\x90\x98-\xbf][\[\]]", data):
        return as_wide
    raise TreeisoError(
        f"Cannot tell the code page of {source}, and its square brackets depend on it. "
        "Save it as UTF-8."
    )


def _one_byte(data: bytes) -> str:
    """Windows-1252, or UTF-8 with a few stray bytes of it, so long as no two spellings merge."""
    mixed = data.decode("utf-8", "surrogateescape")
    strays, whole = (
        re.findall("[\udc80-\udcff]", mixed),
        re.findall("[^\0-\x7f\udc80-\udcff]", mixed),
    )
    repairs = {ord(stray): chr(ord(stray) - 0xDC00).translate(_WESTERN) for stray in set(strays)}
    if len(whole) > 2 * len(strays) and {"\xa0", *whole}.isdisjoint(repairs.values()):
        return mixed.translate(repairs)
    text = data.decode("latin-1").translate(_WESTERN)
    # The no-break space is a letter in other code pages, and must then not be trimmed off a name.
    in_words = len(re.findall(rb"(?<=[\x80-\x9f\xa1-\xff])\xa0|\xa0(?=[\x80-\x9f\xa1-\xff])", data))
    return text.replace("\xa0", "␣") if 2 * in_words > data.count(b"\xa0") else text


def _is_faithful(text: str, data: bytes, encoding: str) -> bool:
    """Whether no character came from two spellings. Shift JIS and Big5 list some twice."""
    if text.encode(encoding) == data:
        return True
    spellings: dict[str, bytes] = {}
    stream = io.BytesIO(data)
    for character in text:
        spelling = stream.read(len(character.encode(encoding)))
        if spellings.setdefault(character, spelling) != spelling:
            return False
    return True


def _square_brackets(text: str) -> list[str]:
    return re.findall(r"[\[\]]", text)


def _balanced(text: str) -> bool:
    depth = 0
    for bracket in _square_brackets(text):
        depth += 1 if bracket == "[" else -1
        if depth < 0:
            return False
    return depth == 0


def read_stream(stream: BinaryIO, source: str) -> Text:
    """Decode all of a binary stream, which may be gzip, up to `MAX_BYTES` once it is unpacked.

    >>> read_stream(io.BytesIO(b"(a,b);"), "standard input")
    '(a,b);'
    """
    data = _read_all(stream, source)
    if data.startswith(_GZIP):
        try:
            data = _read_all(gzip.GzipFile(fileobj=io.BytesIO(data)), source, " when unpacked")
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise TreeisoError(
                f"Cannot read {source}: it is gzip data that is damaged or cut short. "
                "Copy or pack it again."
            ) from None
    return decode(data, source)


def _read_all(stream: BinaryIO | gzip.GzipFile, source: str, when: str = "") -> bytes:
    data = bytearray()
    while chunk := stream.read(2**20):
        data += chunk
        if len(data) > MAX_BYTES:
            raise LimitError(
                f"Cannot read {source}: it is over the limit of {MAX_BYTES // 2**20} MiB{when}. "
                "Split it into smaller files."
            )
    return bytes(data)


def read_text(path: PathLike) -> Text:
    """The decoded text of a file or named pipe.

    >>> read_text("absent.nwk")
    Traceback (most recent call last):
    pl_treeiso.errors.TreeisoError: Cannot read 'absent.nwk': no such file. Check the path.
    """
    source = describe(path)
    try:
        with open(path, "rb") as stream:
            return read_stream(stream, source)
    except TreeisoError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        cause = "no such file. Check the path"
    except (OSError, ValueError) as error:
        cause = "it is a directory. Name a file in it" if os.path.isdir(path) else _cause(error)
    raise TreeisoError(f"Cannot read {source}: {cause}.")


def check_writable(path: PathLike) -> None:
    """Raise now if `write_atomically` could not write to `path` after a long run.

    >>> check_writable("absent/out.json")
    Traceback (most recent call last):
    pl_treeiso.errors.TreeisoError: Cannot write 'absent/out.json': its folder does not exist...
    """
    try:
        if target := _replaceable(path):
            temporary = _beside(target)
            temporary.touch(exist_ok=False)
            temporary.unlink()
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def write_atomically(path: PathLike, data: str | bytes) -> None:
    """Write a file so that it holds either all of `data` or what it held before.

    Text is written as UTF-8. A symbolic link is followed, and an existing file keeps its mode.

    >>> path = getfixture("tmp_path") / "out.txt"
    >>> write_atomically(path, "done")
    >>> read_text(path)
    'done'
    """
    try:
        content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
        if target := _replaceable(path):
            _replace(target, content)
        else:
            Path(path).write_bytes(content)
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def _replaceable(path: PathLike) -> Path | None:
    """The file to rename over, or None for a pipe or device, which must be written in place."""
    if os.path.isdir(path) or os.fspath(path)[-1:] in ("", os.sep):
        raise IsADirectoryError
    with suppress(FileNotFoundError):
        mode = os.stat(path).st_mode
        if not os.access(path, os.W_OK):
            raise PermissionError
        if not stat.S_ISREG(mode):
            return None
    return Path(os.path.realpath(path))


def _replace(target: Path, content: bytes) -> None:
    temporary = _beside(target)
    try:
        with open(temporary, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _beside(target: Path) -> Path:
    return target.with_name(f".treeiso-{os.urandom(8).hex()}.tmp")


def _cannot_write(path: PathLike, error: Exception) -> TreeisoError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        cause = "its folder does not exist. Create the folder, or choose another path"
    elif isinstance(error, IsADirectoryError):
        cause = "it is a directory. Name a file in it"
    else:
        cause = _cause(error)
    return TreeisoError(f"Cannot write {describe(path)}: {cause}.")


def _cause(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return "permission denied. Change its permissions, or choose another path"
    return f"{(getattr(error, 'strerror', None) or str(error)).lower()}. Choose another path"


def describe(path: PathLike) -> str:
    """A path as messages show it: quoted, without control characters, and cut if very long.

    >>> print(describe("my trees.nwk"))
    'my trees.nwk'
    """
    text = os.fsdecode(path)
    return repr(text if len(text) <= 200 else f"{text[:60]}...{text[-120:]}")
