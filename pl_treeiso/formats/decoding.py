"""From bytes to text, in whatever encoding they were saved.

charset-normalizer 3.5 is not used, since tree files have too little prose for it. Of 120 small
Newick files in five code pages it spelled 73 right, or 106 when told the five, against 117 here.
It also misspells every name of a UTF-8 file that has one stray byte.
"""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from pl_treeiso.errors import LimitError, TreeisoError

# The UTF-32 marks come first, because the little-endian one starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
GZIP = b"\x1f\x8b"
_ARCHIVES = (
    GZIP,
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
_KOREAN = "(?:[\0-\x7f]*+[가-힣]){3,}+[\0-\x7f]*+"
_CONTROL_BYTES = bytes([*range(9), *range(14, 32)])
_MOST_BYTES_TO_GUESS = 2**23
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


class DecodedText(str):
    """Decoded text. `code_page` is the one that was guessed, if the bytes did not show theirs."""

    code_page: str | None = None


def decode(data: bytes, source: str) -> DecodedText:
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
    # DOS ends a file with Ctrl-Z.
    text = _with_plain_line_ends(text.rstrip("\x1a"))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise TreeisoError(
            f"Cannot read {source}: it is binary data, not text "
            f"(control character {control[0]!r} on line {line}). Save it as UTF-8 text."
        )
    decoded = DecodedText(text)
    decoded.code_page = code_page
    return decoded


def decode_utf8(blocks: Iterable[bytes]) -> Iterator[str]:
    """What `decode` gives, block by block. Raises UnicodeError unless this is plain UTF-8 text."""
    decoder, held = codecs.getincrementaldecoder("utf-8")(), ""
    for block in blocks:
        if len(block.translate(None, _CONTROL_BYTES)) < len(block):
            raise UnicodeError
        text = held + decoder.decode(block)
        # A line end may continue in the next block.
        cut = max(len(text.rstrip("\r")), len(text) - 2)
        held = text[cut:]
        yield _with_plain_line_ends(text[:cut])
    yield _with_plain_line_ends(held + decoder.decode(b"", final=True))


def _with_plain_line_ends(text: str) -> str:
    # Joining files leaves byte-order marks in the middle.
    text = text.replace("\ufeff", "")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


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
    return _guess_code_page(data.removeprefix(codecs.BOM_UTF8), source)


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


def _guess_code_page(data: bytes, source: str) -> tuple[str, str]:
    """Choose between a one-byte code page and an East Asian one.

    The choice matters beyond spelling: the second byte of an East Asian character can be that of
    ``[`` or ``]``, which would open or close a comment in the one-byte reading.
    """
    if len(data.translate(None, bytes(range(128)))) > _MOST_BYTES_TO_GUESS:
        raise LimitError(
            f"Cannot read {source}: it is not UTF-8, and has over {_MOST_BYTES_TO_GUESS // 2**20} "
            "MiB outside ASCII, too much to guess its code page. Save it as UTF-8."
        )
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
    # Any Korean passes as Chinese, but few Chinese texts of some length pass as Korean.
    is_hangul = re.fullmatch(_KOREAN, readings.get("cp949", ""))
    if best == "gb18030" and is_hangul and not re.search(rb"[\x80-\xa0]", data):
        best = "cp949"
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
