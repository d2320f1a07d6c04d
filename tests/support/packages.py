"""Folders, packages, and the ways in which a METS holds or names other files."""

import base64
import io
import tarfile
import zipfile
from xml.sax.saxutils import quoteattr

from tests.support.documents import NS

#: The namespace of Norway's DIAS profile of PREMIS.
PROFILE = "http://arkivverket.no/standarder/PREMIS"


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in files.items():
            package.writestr(name, content)
    return out.getvalue()


def tarred(files, mode="w"):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=mode) as package:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(as_bytes(content))
            package.addfile(info, io.BytesIO(as_bytes(content)))
    return out.getvalue()


def saved(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


def moved(xml, namespace):
    """PREMIS in another namespace, or with none declared."""
    return xml.replace(f' xmlns="{NS["p2"]}"', namespace and f' xmlns="{namespace}"')


def bin_data(name, content=b"", text=None, type="PREMIS"):
    text = text or base64.b64encode(content).decode()
    wrap = f'<mdWrap MDTYPE="{type}"><binData>{text}</binData></mdWrap>'
    return f'<digiprovMD ID="{name}">{wrap}</digiprovMD>'


def md_ref(name, location, type="PREMIS", more=""):
    href = f'xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href={quoteattr(location)}'
    return f'<digiprovMD ID="{name}"><mdRef MDTYPE="{type}" {href} {more}/></digiprovMD>'
