"""Bytes in any common encoding, as UTF-8."""

import codecs
import locale
import re

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
#: Enough of a file to tell its encoding by.
_SAMPLE_BYTES = 4096
#: What a logger that lost power, or an old DOS program, leaves at the end.
_PADDING = b"\x00\x1a"


def to_utf8(data: bytes) -> bytes:
    """Text as UTF-8 without a byte-order mark, lines ending in LF or CR LF; b"" if not text."""
    if wide := _wide_encoding(data[:_SAMPLE_BYTES]):
        data = data.decode(wide, "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(_PADDING)
    if re.search(rb"[\x00-\x08]", data[:_SAMPLE_BYTES]):
        return b""
    if not data.isascii():
        data = _from_code_page(data).replace("\N{NO-BREAK SPACE}".encode(), b" ")
    if b"\r\r\n" in data[:_SAMPLE_BYTES]:
        return data.replace(b"\r\r\n", b"\n")
    if re.search(rb"\r[^\n]", data[:_SAMPLE_BYTES]):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data


def encoding_of(data: bytes) -> str:
    """The codec that gives the same bytes back, with any byte-order mark as the first letter."""
    if wide := _wide_encoding(data[:_SAMPLE_BYTES]):
        order = "-be" if data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)) else "-le"
        return wide if wide.endswith("e") else wide + order
    return "utf-8" if data.decode("utf-8", "ignore").encode() == data else _code_page(data)


def _wide_encoding(sample: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that goes with each Latin letter and digit.
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.3 * len(sample) and min(even, odd) < 0.05 * len(sample):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(data: bytes) -> bytes:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode(_code_page(data), "replace").encode()
    return data


def _code_page(data: bytes) -> str:
    """A file does not name its code page. Most were saved on a computer like this one.

    Otherwise: Western text has accents here and there, other scripts whole words beyond ASCII.
    """
    local = codecs.lookup(locale.getencoding()).name
    if local.startswith(("cp", "gb")) and local != _WESTERN:
        return local
    words = re.findall(rb"[\x80-\xff]{3}[^\r\n,;\t]*", data[: 16 * _SAMPLE_BYTES])
    if not words:
        return _WESTERN
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
