"""PREMIS objects to import, checks on copies, and what the service then says of objects."""

from datetime import datetime, timedelta, timezone
from xml.sax.saxutils import escape

from tests.support.documents import NS, link

_OWN = 'xmlns="urn:premis-event-service:extension:1"'


def related(subtype, *others, type="structural"):
    named = "".join(link("relatedObjectIdentifier", other) for other in others)
    kinds = f"<relationshipType>{type}</relationshipType>"
    kinds += f"<relationshipSubType>{subtype}</relationshipSubType>"
    return f"<relationship>{kinds}{named}</relationship>"


def described(*identifiers, name="", md5="", within="", more="", facts="", category="file"):
    """An object. ``facts`` go into its characteristics, and ``md5`` is repeated to 32 digits."""
    content = "".join(link("objectIdentifier", value) for value in identifiers)
    if md5:
        algorithm = "<messageDigestAlgorithm>MD5</messageDigestAlgorithm>"
        facts += f"<fixity>{algorithm}<messageDigest>{(md5 * 32)[:32]}</messageDigest></fixity>"
    content += f"<objectCharacteristics>{facts}</objectCharacteristics>"
    content += f"<originalName>{escape(name)}</originalName>"
    content += (within and related("is included in", within)) + more
    kind = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="{category}"'
    return f'<object xmlns="{NS["p2"]}" {kind}>{content}</object>'


def extension(tag, *texts):
    elements = "".join(f"<{tag} {_OWN}>{escape(text)}</{tag}>" for text in texts if text)
    return _in_extension(elements) if elements else ""


def on_copy(name):
    """The ``more`` of an event that is about this copy."""
    return extension("copy", name)


def at_place(place):
    """The ``more`` of a check that says where its package was."""
    return extension("package", "-").replace('">-<', f'" place="{place}"><')


def resolving(*failures):
    """The ``more`` of an event that resolves these."""
    return extension("resolves", *failures)


def _in_extension(element):
    detail = f"<eventOutcomeDetailExtension>{element}</eventOutcomeDetailExtension>"
    detail = f"<eventOutcomeDetail>{detail}</eventOutcomeDetail>"
    return f"<eventOutcomeInformation>{detail}</eventOutcomeInformation>"


def package(place="/here", contents="", failed=(), algorithm="md5", **attributes):
    """The ``more`` of a check of a package. Each of ``failed`` is a path, or one and a digest."""
    said = "".join(f' {name.replace("_", "-")}="{it}"' for name, it in attributes.items())
    inside = f'<contents algorithm="{algorithm}" digest="{contents}"/>' if contents else ""
    for path, digest in ((it, "") if isinstance(it, str) else it for it in failed):
        inside += f'<failed path="{path}" how="changed" algorithm="md5" digest="{digest * 32}"/>'
    return _in_extension(f'<package {_OWN} place="{place}"{said}>{inside}</package>')


def storage(place, state):
    """The ``more`` of a storage check."""
    return _in_extension(f'<storage {_OWN} place="{place}" state="{state}"/>')


def ago(days):
    return (datetime.now(timezone.utc) - timedelta(days=days)).isoformat()


def found(client, query=""):
    """The objects of a search, by identifier."""
    answer = client.get(f"/object/search.json?count=1000&{query}").json()
    assert answer["total"] == len(answer["objects"])
    return {row["id"]: row for row in answer["objects"]}


def failures(client, query="state=all"):
    """The rows of a list of failures, by identifier."""
    answer = client.get(f"/event/failures.json?count=1000&{query}").json()
    assert answer["total"] == len(answer["failures"])
    return {row["event"]: row for row in answer["failures"]}


def statuses(client, query=""):
    """Each object's status, in the report's order. Its counts must be those of its rows."""
    report = client.get(f"/event/fixity.json?count=1000&{query}").json()
    listed = [row["status"] for row in report["objects"]]
    assert report["counts"] == {status: listed.count(status) for status in report["counts"]}
    return {row["object"]: row["status"] for row in report["objects"]}
