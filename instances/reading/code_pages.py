"""Guessing the code page of a file that is not Unicode.

A move list holds a few names among digits, which is too little for statistics. So the common cases
are told by their shape, and only the rest goes to charset-normalizer.
"""

import re

import charset_normalizer

_WESTERN = "cp1252"
_OTHERS = [_WESTERN, "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5"]
_LAST_HANGUL_LEAD_BYTE = 0xC8  # common Chinese characters go on beyond it


def guess_code_page(data: bytes) -> str | None:
    runs = re.findall(rb"[\x80-\xff]+", data[: 2**20])
    if decodes(data, _WESTERN) and all(len(run) < 3 for run in runs):
        return _WESTERN  # lone accents among plain letters
    if decodes(data, "cp1251") and all(map(_is_russian_word, runs)):
        return "cp1251"
    if decodes(data, "gb2312"):
        leads = b"".join(runs)[::2]
        is_korean = len(leads) >= 10 and max(leads) <= _LAST_HANGUL_LEAD_BYTE
        return "cp949" if is_korean and decodes(data, "cp949") else "gb18030"
    sample = b"\n".join(line for line in data[: 2**20].splitlines() if not line.isascii())
    matches = charset_normalizer.from_bytes(sample[:20_000], cp_isolation=_OTHERS)
    return next((match.encoding for match in matches if decodes(data, match.encoding)), None)


def decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_russian_word(run: bytes) -> bool:
    return re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|№", run.decode("cp1251")) is not None
