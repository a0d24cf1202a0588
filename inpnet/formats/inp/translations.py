"""The word "None", which translated editions of EPANET's editor save in their own language."""

from contextlib import suppress

_NONE = {
    *("none", "ninguno", "ninguna", "nenhum", "nenhuma", "aucun", "aucune", "kein", "keine"),
    *("keiner", "nessuno", "nessuna", "geen", "ingen", "brak", "žádný", "žádná", "žiadny", "nincs"),
    *("niciunul", "nema", "yok", "hiçbiri", "không", "нет", "немає", "няма", "κανένα", "καμία"),
    *("无", "無", "没有", "なし", "無し", "없음", "ไม่มี", "אין", "بلا", "هیچ"),
}
_CODE_PAGES = (
    *("utf-8", "gbk", "big5", "cp932", "euc-jp", "cp949", "cp874", "koi8-r", "cp866"),
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
)


def means_none(word: str) -> bool:
    """Know the word even in a code page that was taken for a Western one.

    >>> means_none("Aucun"), means_none("无".encode("gbk").decode("cp1252")), means_none("Shut")
    (True, True, False)
    """
    readings = {word}
    for taken_for in () if word.isascii() else ("cp1252", "latin-1"):
        for real in _CODE_PAGES:
            with suppress(UnicodeError):
                readings.add(word.encode(taken_for).decode(real))
    return any(reading.lower() in _NONE for reading in readings)
