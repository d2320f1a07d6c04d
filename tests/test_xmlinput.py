import codecs

import pytest

from premis_event_service import xmlinput
from premis_event_service.errors import Invalid

TEXT = "<a>Prüfung</a>"


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\r\n{TEXT}'


@pytest.mark.parametrize(
    "body",
    [
        TEXT.encode(),
        declared("UTF-8").encode(),
        codecs.BOM_UTF8 + declared("UTF-8").encode(),
        b"\r\n\r\n" + declared("UTF-8").encode(),
        declared("ISO-8859-1").encode("latin-1"),
        declared("windows-1252").encode("cp1252"),
        declared("IBM01140").encode("cp1140"),
        declared("IBM037").encode("cp037"),
        declared("UTF-16").encode("utf-16"),
        declared("UTF-16BE").encode("utf-16-be"),
        declared("UTF-32").encode("utf-32"),
        ("\n" + declared("UTF-8")).encode("utf-16"),
        declared("utf-16").encode(),
        b"<!DOCTYPE a>" + TEXT.encode(),
        b'<!DOCTYPE a SYSTEM "absent.dtd">' + TEXT.encode(),
        b"<!-- <!ENTITY x 'y'> -->" + TEXT.encode(),
        "<a><![CDATA[Prüfung]]></a>".encode(),
    ],
)
def test_a_document_reads_the_same_however_it_was_saved(body):
    assert xmlinput.parse(body).text == "Prüfung"
    one_by_one = (body[index : index + 1] for index in range(len(body)))
    assert b"".join(xmlinput.clean_chunks(one_by_one)) == b"".join(xmlinput.clean_chunks([body]))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"", "The document is empty"),
        (codecs.BOM_UTF8 + b" \r\n", "The document is empty"),
        (b'\n<?xml version="1.0"?>\n<a>\n<b></a>', "Line 4: The XML is not well-formed"),
        (b"<a><b>", "not well-formed"),
        (b"<a>&nbsp;</a>", "nbsp"),
        (b"<a><x:b/></a>", "prefix x"),
        (b"<a>\xed\xa0\x80</a>", "not valid in the encoding UTF-8"),
        (b'{"event": 1}', "not well-formed"),
        (b"<a>\0</a>", "not well-formed"),
        ("<a>\n\nPrüfung</a>".encode("latin-1"), "Line 3: The bytes are not valid .* UTF-8"),
        (declared("UTF-16").encode("utf-16")[:-1], "not valid in the encoding UTF-16"),
        (declared("klingon").encode(), "unknown encoding, 'klingon'"),
        (declared("zlib").encode(), "unknown encoding"),
        (declared("unicode_escape").encode(), "unknown encoding"),
        (b'<!DOCTYPE a [<!ENTITY x "y">]><a/>', "declares the entity 'x'"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><a b="&x;"/>'.encode("utf-16"), "declares the entity"),
        (b'<!DOCTYPE a [<!ENTITY % x SYSTEM "absent">%x;]><a/>', "declares the entity"),
        (b'<!DOCTYPE a [%p; <!ENTITY x "y">]><a b="&x;"/>', "[Ee]ntit|%p"),
        (b'<!DOCTYPE a SYSTEM "absent.dtd"><a b="&nbsp;"/>', "nbsp"),
        (b"<a>" * 257 + b"</a>" * 257, "limit of 256 levels"),
        (b"<a>" * 100_000, "limit of 256 levels"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_bad_document_is_refused_with_its_cause(body, message):
    with pytest.raises(Invalid, match=message):
        xmlinput.parse(body)


@pytest.mark.parametrize(
    ("name", "codec", "text"),
    [
        ("ISO-8859-1", "cp1252", "€ “a”"),
        ("Windows-31J", "cp932", "保存"),
        ("windows-874", "cp874", "ก"),
    ],
)
def test_an_encoding_is_read_as_windows_means_it(name, codec, text):
    body = f'<?xml version="1.0" encoding="{name}"?><a>{text}</a>'.encode(codec)
    assert xmlinput.parse(body).text == text


def test_nesting_up_to_the_limit_is_read():
    assert len(list(xmlinput.parse(b"<a>" * 256 + b"</a>" * 256).iter())) == 256
