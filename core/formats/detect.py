"""Which format a file is in: by its content first, then by its name."""

import re
from typing import Literal
from weakref import WeakKeyDictionary

from . import foreign
from .files import File, open_zip

Format = Literal[
    "table", "workbook", "zip", "matpower", "mat", "psse", "cdf", "json", "pandapower_xlsx",
    "opendss", "cgmes", "ucte", "powerworld_aux", "xiidm", "rawx", "foreign",
]  # fmt: skip

READERS: dict[Format, str] = {
    "matpower": "matpower",
    "mat": "matpower_mat",
    "psse": "psse",
    "cdf": "ieee_cdf",
    "json": "pandapower_json",
    "pandapower_xlsx": "pandapower_xlsx",
    "ucte": "ucte",
    "powerworld_aux": "powerworld_aux",
    "xiidm": "xiidm",
    "rawx": "rawx",
}
"""Modules of `readers` with a function `read(file) -> Builder`, imported when needed."""
MARKS: dict[Format, str] = {"cgmes": "RDF", "json": "bus", "powerworld_aux": "Nom"}
"""Among several files, a file without this word is about something else."""

_RAW_BUS = r" *\d+[ \t,]+'.{0,40}'[ \t,]+[\d.]+[ \t,]+[1-4]\b"
_SIGNS: tuple[tuple[Format, str], ...] = (
    ("rawx", r'\A\s*\{[\s\S]*?"fields"\s*:\s*\[[^\]]{0,2000}"(ibus|sbase)"'),
    ("xiidm", r"\A\s*<[\s\S]{0,5000}?www\.(powsybl\.org|itesla_project\.eu)/schema/iidm/"),
    ("json", r'\A\s*\{\s*"'),
    ("cgmes", r"\A\s*<(\?xml|!DOCTYPE|rdf:RDF)"),
    ("ucte", r"\A\s*##[CN]\b"),
    ("cdf", r"^ *BUS DATA FOLLOW"),
    ("powerworld_aux", r"^[ \t]*DATA\b[ \t\w]{0,60}\(\s*\w+\s*,\s*\["),
    ("powerworld_aux", r"^[ \t]*(Bus|Branch|Substation|PWCaseInformation)[ \t]*\([\w\s,:]+\)\s*\{"),
    ("matpower", r"^[ \t]*(function\b[^=\n]{1,200}=|(\w+\.)?(bus|baseMVA)[ \t]*=[ \t]*[\[\d])"),
    ("opendss", r'^[ \t]*(new[ \t]+(object[ \t]*=[ \t]*)?"?[a-z]\w+\.\S|redirect[ \t]+\S+\.\w)'),
    ("opendss", r'^[ \t]*n(ew?)?[ \t]+(o\w*[ \t]*=[ \t]*)?"?circuit\.\S'),
    ("psse", r"^[ \t]*0[ \t]*/[ \t]*END OF|\A\s*@!IC|\A\s*[01][ \t,][ \t,\d.]{2,60}/[ \t]*PSS"),
    ("psse", r"\A\s*0[ \t,]+[\d.]+([ \t,/].*)?\n(.*\n){0,2} *\d+[ \t,]+'[^'\n]*'[ \t,]+\d"),
    ("psse", rf"\A([01 \t,][ \t,\d.]*(/.*)?)?\n(.*\n){{0,2}}{_RAW_BUS}"),
)
_MATRIX_IN_TEXT = r"^[ \t]*[a-z]\w*[ \t]*=[ \t]*(\[\s*\d[\d.]*[ \t,]+\d|(zeros|eye)\()"
"""Too weak a sign for the files of a zip, which may hold any program's source."""
_SUFFIXES: dict[str, Format] = {
    ".m": "matpower", ".mat": "mat", ".raw": "psse", ".cdf": "cdf", ".cf": "cdf", ".json": "json",
    ".dss": "opendss", ".xml": "cgmes", ".uct": "ucte", ".ucte": "ucte",
    ".aux": "powerworld_aux", ".xiidm": "xiidm", ".iidm": "xiidm", ".rawx": "rawx",
}  # fmt: skip


def why_foreign(file: File) -> str | None:
    """For a format that is known but not read: what to do instead."""
    if advice := foreign.by_content(file):
        return advice
    advice = foreign.by_name(file)
    return advice if advice and not _by_signs(file) else None


_signs_found: WeakKeyDictionary[File, Format | None] = WeakKeyDictionary()
"""Several steps of reading ask for a file's format, and the search is slow."""


def _by_signs(file: File) -> Format | None:
    if file not in _signs_found:
        flags = re.IGNORECASE | re.MULTILINE
        found = (name for name, sign in _SIGNS if re.search(sign, file.opening, flags))
        _signs_found[file] = next(found, None)
    return _signs_found[file]


def format_of(file: File) -> Format:
    if why_foreign(file):
        return "foreign"
    if file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_format(file)
    if file.data.startswith(b"MATLAB ") and file.data[126:128] in (b"IM", b"MI"):
        return "mat"
    named = _SUFFIXES.get(file.path.suffix.lower())
    if found := _by_signs(file) or named:
        # A large rawx file may name its first fields only after the opening.
        return "rawx" if (found, named) == ("json", "rawx") else found
    is_script = not file.archive and re.search(_MATRIX_IN_TEXT, file.opening, re.I | re.M)
    return "matpower" if is_script else "table"


def _zip_format(file: File) -> Format:
    from .sheets import sheet_names

    with open_zip(file) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return "zip"
        sheets = sheet_names(archive)
    ours = "bus" in sheets and not sheets.isdisjoint({"parameters", "dtypes", "line_std_types"})
    return "pandapower_xlsx" if ours else "workbook"
