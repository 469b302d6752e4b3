"""Which Windows code page a file is likeliest to be in.

Such a file has few letters outside ASCII, too few for general detectors. So each reading is scored by how well its
letters, and their places in their words, fit one language.
"""

import re
from collections import Counter
from math import log

# Each language's letters outside ASCII, the commonest first.
_ALPHABETS = {
    "cp1252": [
        "éèàêçôîâùûëïœ",
        "üäöß",
        "óíáéñúü",
        "ãçáéíóõêúàâô",
        "àèòùéì",
        "äåöé",
        "øåæé",
        "äö",
        "áíóðþöæúéý",
        "éëïöè",
    ],
    "cp1250": ["íáěéřýžčšůúňťďó", "áíčéýžšúľťôňóäďĺŕ", "łęąóżśćńź", "áéóöőíüúű", "čšžćđ", "ăţşîâ"],
    "cp1253": ["ατοιενσρκηπμςυλίόάέδγήωύχθφώβξζψϊϋΐΰ"],
    "cp1251": ["оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъёіїєґјљњћђџў"],
}
# Where a letter hardly ever stands.
_MISPLACED = {
    "cp1252": re.compile(
        r"[ìòù](?=\w)|[aeoy][èìòæ]|[bmnptv]ì|è[aeiouyáéíp]|è[kn](?!e)|[kn]è$|^è\w|ø[aeiíáé]|ñ(?![aeiouáéíó])"
    ),
    "cp1250": re.compile(
        r"^[ěůąęýń]|(?<![bdfmnptv])ě|[^aeiouyáéíóúýěůłnlkš]č(?![aeiíáéuntk])|č[rsmg]e?s?$|ŕ$|^[a-y]ł$|ăo|őe|ęn|ć\w?đ"
    ),
    "cp1253": re.compile(r"ς(?=\w)|(?<=\w\w)σ$|[άέήίόύώ]\w*[άέήίόύώ]|^[α-ω]{5,}$|(?<![αεοάέό])[ΐΰϊϋ]"),
    "cp1251": re.compile(r"^[ьъы]|[аеиоуыэюя][ьъыэ]|[^аеиоуыэюяёії]й|[^аеиоуыэюяёіїєьъ]{4}|^[бгдлмнпртфхцчшщ]$"),
}
_SYMBOLS = "\u00a0€£§°±²³µ·×÷½¼¾–—‘’‚“”„«»…•‰©®™ºª¿¡№"
_STRANGER, _SYMBOL, _FAULT = -8.0, -3.0, -8.0
_RUN = re.compile(rb"[A-Za-z\x80-\xff]+")
_WORD = re.compile(r"[^\W\d_²³¹½¼¾ºªµ]+")
_MOST_RUNS = 2000


def likeliest(data: bytes) -> tuple[str, str]:
    """The code page, and a word as it reads there."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 40) if first else 0
    runs = Counter(run[:60] for run in _RUN.findall(data[start : start + 1_000_000]) if not run.isascii())
    used = bytes(sorted(set(data.translate(None, bytes(range(128))))))
    pages = [page for page in _ALPHABETS if "\ufffd" not in used.decode(page, "replace")] or ["cp1252"]
    sample = list(runs)[:_MOST_RUNS]
    page = max(pages, key=lambda page: _score([run.decode(page, "replace") for run in sample], page))
    return page, max(sample[:20], key=len, default=b"").decode(page, "replace")[:30]


def _score(runs: list[str], page: str) -> float:
    words = [word for run in runs for word in _WORD.findall(run) if not word.isascii()]
    letters = Counter(letter for word in words for letter in word.lower() if not letter.isascii())
    signs = [sign for run in runs for sign in _WORD.sub("", run)]
    faults = sum(_faults(word, page) for word in words) + sum(map(_splits_a_word, runs))
    fit = max(_fit(letters, alphabet) for alphabet in _ALPHABETS[page])
    return fit + _FAULT * faults + sum(_SYMBOL if sign in _SYMBOLS else _STRANGER + _FAULT for sign in signs)


def _fit(letters: Counter[str], alphabet: str) -> float:
    """The logarithm of the letters' chance, if their frequencies fall with their rank."""
    weights = {letter: 1 / (rank + 4) for rank, letter in enumerate(alphabet)}
    total = max(sum(weights.values()), 1)
    return sum(n * (log(weights[letter] / total) if letter in weights else _STRANGER) for letter, n in letters.items())


def _faults(word: str, page: str) -> int:
    plain = sum(map(str.isascii, word))
    is_latin = page in ("cp1250", "cp1252")
    # Accents do not fill a Latin word, and other scripts do not share a word with Latin letters.
    mixed = max(0, len(word) - 2 * plain - 1) if is_latin else bool(plain) * (len(word) > 2)
    capital_inside = any(
        a.islower() and b.isupper() and not (a + b).isascii() for a, b in zip(word, word[1:], strict=False)
    )
    is_lone = is_latin and len(word) == 1 and word.lower() not in "àéèåíő"
    is_shouted = page == "cp1253" and word.isupper()  # Greek capitals have no accents
    return mixed + capital_inside + is_lone + len(_MISPLACED[page].findall(word.lower())) * (not is_shouted)


def _splits_a_word(run: str) -> bool:
    return bool(re.search(r"[^\W\d][£§°±³¹¼½¾ºª©®×÷¿¡][^\W\d]|[£³¹¼¾¿][^\W\d]{2}|[^\W\d]{3}[£¹¼¾¿]", run))
