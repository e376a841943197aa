"""KML folders. A folder holds its subfolders, but GDAL makes each of them a layer of its own."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .names import name_key

_CONTAINERS = ("Document", "Folder")
_TABLE_NAMES = ("zones", "sites", "candidates", "stores", "competitors", "rivals")


class Folders:
    """The folders of a KML or KMZ file. It has none if only GDAL can parse the file."""

    def __init__(self, path: Path) -> None:
        root = Element("kml")
        with suppress(ElementTree.ParseError, ValueError, LookupError, zipfile.BadZipFile):
            root = ElementTree.fromstring(_main_file(path))
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        self._folders = [e for e in root.iter() if e.tag in _CONTAINERS and _has_places(e)]

    def parents(self) -> list[str]:
        """The names of the folders that have subfolders."""
        return [_name(folder) for folder in self._folders if _name(folder) and _inner(folder)]

    def merged(self, name: str | None, table: str) -> tuple[bytes, list[str]] | None:
        """One layer with all under the folder `name`, or the table's, and the folders in it.

        None where GDAL's own layer of that name is complete.
        """
        found = [f for f in self._folders if _name(f) == name] or [
            f for f in self._folders if name_key(_name(f)) == name_key(name or table) != ""
        ]
        # A document is usually named after its file, whatever it holds.
        found = [folder for folder in found if folder.tag == "Folder"] or found
        if len(found) < 2 and not any(map(_inner, found)):
            return None
        others = set() if name else set(_TABLE_NAMES) - {table, "rivals" * (table == "competitors")}
        places = {place: home for folder in found for place, home in _places(folder, others)}
        root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
        document = SubElement(root, "Document")
        SubElement(document, "name").text = "places"
        document.extend(map(_with_folder, places, places.values(), strict=False))
        return ElementTree.tostring(root, "utf-8"), list(dict.fromkeys(places.values()))


def _main_file(path: Path) -> bytes:
    if path.suffix.lower() == ".kml":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        return archive.read(names[0])


def _name(folder: Element) -> str:
    return (folder.findtext("name") or "").strip()


def _has_places(folder: Element) -> bool:
    return folder.find(".//Placemark") is not None


def _inner(folder: Element) -> list[Element]:
    return [child for child in folder if child.tag in _CONTAINERS and _has_places(child)]


def _places(folder: Element, skipped: set[str]) -> Iterator[tuple[Element, str]]:
    """Each placemark with its folder's name, but none from a folder that is named as `skipped`."""
    for child in folder:
        if child.tag == "Placemark":
            yield child, _name(folder)
        elif child.tag in _CONTAINERS and name_key(_name(child)) not in skipped:
            yield from _places(child, skipped)


def _with_folder(place: Element, folder: str) -> Element:
    """The placemark with a column `folder`. Its columns lose the schemas, which may differ."""
    cells = {item.get("name", ""): item.text for item in place.iter("SimpleData")}
    cells |= {item.get("name", ""): item.findtext("value") for item in place.iter("Data")}
    if "folder" not in map(str.casefold, cells):
        cells["folder"] = folder
    for old in place.findall("ExtendedData"):
        place.remove(old)
    data = SubElement(place, "ExtendedData")
    for name, text in cells.items():
        SubElement(SubElement(data, "Data", name=name), "value").text = text
    return place
