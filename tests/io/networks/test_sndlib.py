import re

import pytest

import cmlnd
from cmlnd import InputError
from samples import ALPS, content, noted, saved, text_of

NATIVE, XML = text_of("alps.txt"), text_of("alps.xml")


@pytest.mark.parametrize(
    "text",
    [
        NATIVE.replace(" ", "\t"),
        NATIVE.replace(" ( ", "(").replace(" )", ")"),
        NATIVE.partition("\n")[2],
        NATIVE.replace("NODES (", "Nodes\n(").replace("LINKS (", "links ( # fibres"),
        re.sub(r" \( [\d.]+ [\d.]+ \)\n(?=  [GZM]|\)\n\nLINKS)", "\n", NATIVE),
        re.sub(r"(L\d \( \S+ \S+ \)).*", r"\1", NATIVE),
        NATIVE.replace("45.76 )", "45.76 ) core router"),
        NATIVE.replace("4.84 45.76", "4.84, 45.76"),
        NATIVE.replace("1 1250.50 UNLIMITED", "1250.5").replace("0.10 UNLIMITED", "0.10 unlimited ()"),
        NATIVE.replace("150.00 ( 40.00 200.00 ", "150.00\n ( 40.00 200.00\n"),
        NATIVE.replace("UNLIMITED\n)", "UNLIMITED )"),
        NATIVE + "SRLG (\n  duct ( L1 ( L5 ) )\n)\n",
        NATIVE[NATIVE.index("DEMANDS") :] + NATIVE[NATIVE.index("META") : NATIVE.index("DEMANDS")],
        XML.partition("\n")[2],
        XML.replace(' xmlns="http://sndlib.zib.de/network"', ""),
        re.sub(r"<(/?)(?=[a-z])", r"<\1s:", XML).replace("xmlns=", "xmlns:s="),
        XML.replace("<demandValue>", "<demandValue>\n  ").replace("</source>", " </source>"),
        XML.replace("<demandValue>40", "<routingUnit>2</routingUnit><demandValue>20"),
        XML.replace("<networkStructure>", "<meta><unit>GBITPERSEC</unit></meta><!-- a --><networkStructure>"),
        re.sub("<coordinates>.*</coordinates>", "", XML),
    ],
    ids=range(20),
)
def test_users_copies(text, tmp_path):
    assert text not in (NATIVE, XML)
    assert content(cmlnd.read(saved(tmp_path, text))) == ALPS


def test_xml_in_the_encoding_that_it_declares(tmp_path):
    text = XML.replace("ISO-8859-1", "ISO-8859-2").replace("Genève", "Łódź")
    assert "Łódź" in cmlnd.read(saved(tmp_path, text.encode("iso-8859-2"))).nodes


def test_repeated_demands_stay_apart_and_what_is_skipped_is_noted(tmp_path):
    text = NATIVE.replace("D5 ( Zürich Lyon ) 1 0.00", "D5 ( Lyon Milano ) 1 40").replace("45.76 )", "45.76 ) hub")
    instance = cmlnd.read(saved(tmp_path, text + "SRLG (\n)\n"))
    assert instance.demands.count(("Lyon", "Milano", 40)) == 2
    assert noted(instance, "extra words after 1 node") and noted(instance, "1 unknown section")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            NATIVE.replace("D1 ( Lyon Zürich", "D1 ( Lion Bern"),
            "line 25: unknown node 'Lion'; did you mean 'Lyon'.*'Bern'",
        ),
        (NATIVE.replace("1250.50", "-3"), "line 25: .*negative"),
        (NATIVE.replace("1250.50", "1250,50"), "line 25: .*must be a number, not '1250,50'"),
        (NATIVE.replace("UNLIMITED\n  D2", "UNLIMITED D2"), "line 25: a demand must end with"),
        (NATIVE.replace("()\n  L4", "() L4"), "line 19: expected a link's numbers"),
        (NATIVE.replace("( Lyon Genève )", "( Lyon )"), "line 17: a link must start with"),
        (NATIVE.replace("  Milano (", "  Lyon ("), "line 13: the node 'Lyon' is listed twice"),
        (NATIVE.replace("DEMANDS (", "DEMAND ("), "line 24: unknown section 'DEMAND'; did you mean 'DEMANDS'"),
        (NATIVE[: NATIVE.index("  D4")], "line 24: the section DEMANDS is never closed"),
        (XML.replace("<source>Milano", "<source>Milan", 1), "line 14: unknown node 'Milan'; did you mean 'Milano'"),
        (XML.replace("<demandValue>40</demandValue>", ""), "line 24: a demand has no demandValue"),
        (XML[: XML.index(" <demands>")], "line 18: not valid XML: the file ends too soon"),
    ],
    ids=range(12),
)
def test_errors_give_the_line(text, message, tmp_path):
    with pytest.raises(InputError, match=f"file, {message}"):
        cmlnd.read(saved(tmp_path, text))
