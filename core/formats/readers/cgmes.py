"""CGMES: the XML profiles of one model, loose or zipped."""

import io
import zipfile
from collections.abc import Sequence
from xml.parsers import expat

from ...errors import InputError
from ..builder import Builder
from ..faults import Place, blame
from ..files import File
from . import powsybl


def read(profiles: Sequence[File]) -> Builder:
    """Only checked XML, under names of our own, is passed on."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, file in enumerate(profiles):
            with blame(file.label):
                _check(file.data)
            archive.writestr(f"model_{number}.xml", file.data)
    # With a topology profile the buses are its nodes, which have names of their own.
    nodes = any(b"Terminal.TopologicalNode" in file.data for file in profiles)
    options = {
        "iidm.import.cgmes.cgm-with-subnetworks": "false",
        "iidm.import.cgmes.import-node-breaker-as-bus-breaker": str(nodes).lower(),
    }
    packed.seek(0)
    return powsybl.load("CGMES", lambda module: module.load_from_binary_buffer(packed, options))


def _check(data: bytes) -> None:
    parser = expat.ParserCreate()

    def refuse_doctype(*_: object) -> None:
        raise Place(line=parser.CurrentLineNumber).fault(
            "It has a DOCTYPE, which CGMES does not use and which could reach other files."
        )

    def check_root(tag: str, _: object) -> None:
        parser.StartElementHandler = None
        if tag.rpartition(":")[2] != "RDF":
            raise InputError("It is XML, but not a CGMES profile.")

    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = check_root
    try:
        parser.Parse(data, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        cause = str(error).partition(":")[0]
        raise Place(line=parser.CurrentLineNumber).fault(
            f"The XML is damaged or cut off ({cause})."
        ) from None
