"""One small network, as the files of tests/data/networks hold it."""

from fractions import Fraction
from pathlib import Path

import openpyxl

import cmlnd

NETWORKS = Path(__file__).parent / "data" / "networks"
STORED = Path(__file__).parent / "data" / "stored"

NODES = {"Lyon", "Genève", "Zürich", "Milano"}
LINKS = {frozenset(pair.split()) for pair in ("Lyon Genève", "Genève Zürich", "Zürich Milano", "Milano Lyon")}
DEMANDS = [
    ("Genève", "Milano", Fraction("7.25")),
    ("Lyon", "Milano", 40),
    ("Lyon", "Zürich", Fraction("1250.5")),
    ("Milano", "Lyon", Fraction("0.1")),
]
ALPS = (NODES, LINKS, DEMANDS)


def content(instance):
    return set(instance.nodes), {frozenset(link[:2]) for link in instance.links}, sorted(map(tuple, instance.demands))


def text_of(name):
    return (NETWORKS / name).read_text("latin-1" if name.endswith(".xml") else "utf-8")


def saved(folder, data, name="file"):
    path = folder / name
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


def read_with_partner(name, path, **options):
    """Read `path`, a copy of the sample `name`, with whichever other sample supplies what it lacks."""
    if name in ("demands.csv", "matrix.csv"):
        return cmlnd.read(NETWORKS / "alps.gml", path, **options)
    if name in ("links.csv", "alps.gml", "alps.graphml", "alps-node-link.json"):
        return cmlnd.read(path, NETWORKS / "demands.csv", **options)
    return cmlnd.read(path, **options)


def noted(instance, words):
    return any(words in note for note in instance.notes)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def read_texts(folder, *texts, **options):
    """Read files named 1.txt, 2.txt, …, which tell nothing of what they hold."""
    return cmlnd.read(*(saved(folder, text, f"{i}.txt") for i, text in enumerate(texts, 1)), **options)


def costs(instance):
    """Each link's cost, by its ends in order, as in "AB"."""
    return {"".join(sorted(link[:2])): float(link.cost) for link in instance.links}


def traffic(instance):
    return sorted((origin + destination, float(value)) for origin, destination, value in instance.demands)
