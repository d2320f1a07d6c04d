"""Small PREMIS documents to send, and ways to look into what comes back."""

import functools
from xml.sax.saxutils import escape

from lxml import etree

NS = {
    "a": "http://www.w3.org/2005/Atom",
    "app": "http://www.w3.org/2007/app",
    "os": "http://a9.com/-/spec/opensearch/1.1/",
    "p2": "info:lc/xmlns/premis-v2",
    "p3": "http://www.loc.gov/premis/v3",
}
UUID = "9e42cbd3cc3b4dfc888522036bbc4491"


def uuid_of(number):
    return f"{number:032x}"


def link(name, value, *roles, type="local"):
    role = name.replace("Identifier", "Role")
    return (
        f"<{name}><{name}Type>{type}</{name}Type><{name}Value>{escape(value)}</{name}Value>"
        + "".join(f"<{role}>{text}</{role}>" for text in roles)
        + f"</{name}>"
    )


def event_xml(
    identifier=UUID,
    *,
    type="fixity check",
    date="2020-05-13T09:14:55Z",
    outcomes=("success",),
    agents=(),
    objects=(),
    more="",
    version=2,
):
    """An event. An agent or object is an identifier, or a tuple of one and its roles."""
    parts = [
        link("eventIdentifier", identifier, type="UUID"),
        f"<eventType>{escape(type)}</eventType><eventDateTime>{date}</eventDateTime>",
        *(
            f"<eventOutcomeInformation><eventOutcome>{escape(outcome)}</eventOutcome>"
            "</eventOutcomeInformation>"
            for outcome in outcomes
        ),
        more,
    ]
    for name, links in (("linkingAgentIdentifier", agents), ("linkingObjectIdentifier", objects)):
        parts += [link(name, *([one] if isinstance(one, str) else one)) for one in links]
    return f'<event xmlns="{NS[f"p{version}"]}">{"".join(parts)}</event>'.encode()


def agent_xml(identifier="checker", name="Checker", more="", type="PES:Agent", version=2):
    content = link("agentIdentifier", identifier, type=type)
    content += f"<agentName>{escape(name)}</agentName>{more}"
    return f'<agent xmlns="{NS[f"p{version}"]}">{content}</agent>'.encode()


def in_entry(element):
    opening = f'<entry xmlns="{NS["a"]}"><title>t</title><content type="application/xml">'
    return opening.encode() + element + b"</content></entry>"


def post(client, body, path="/APP/event/", status=201, **extra):
    response = client.post(path, body, content_type="application/xml", **extra)
    assert response.status_code == status, response.content
    return response


def put(client, path, body, status=200, **extra):
    response = client.put(path, body, content_type="application/xml", **extra)
    assert response.status_code == status, response.content
    return response


def tree(response):
    return etree.fromstring(response.content)


def texts(document, name):
    """The text of every element with this local name, in an element or a response."""
    root = document if etree.iselement(document) else tree(document)
    return [element.text or "" for element in root.iter(f"{{*}}{name}")]


def titles(response):
    assert response.status_code == 200, response.content
    return tree(response).xpath("a:entry/a:title/text()", namespaces=NS)


def links(response):
    return {link.get("rel"): link.get("href") for link in tree(response).findall("a:link", NS)}


def total(response):
    return int(tree(response).findtext("os:totalResults", namespaces=NS))


class MissingSchema:
    """Stands in where the public files are absent. The run's summary says that they were."""

    def assertValid(self, element):
        pass


@functools.cache
def schema(shared, version):
    if shared is None:
        return MissingSchema()
    name = {2: "premis-v2-3.xsd", 3: "premis-v3-0.xsd"}[version]
    return etree.XMLSchema(file=str(shared / "schemas" / name))
