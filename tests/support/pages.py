"""Reading pages, and a store with every kind of field filled."""

from urllib.parse import urljoin

from lxml import html

from tests.support.documents import NS, UUID, event_xml, post, uuid_of

#: What would run, or break out of an attribute, if a page did not escape it.
MARKUP = "\"'><img src=x onerror=alert(1)><script>alert(2)</script>"
#: The same, with a word that is wider than any screen.
UNBROKEN = MARKUP + "W" * 190


class Page:
    def __init__(self, client, path, status=200):
        self.client, self.path = client, path
        self.response = client.get(path)
        assert self.response.status_code == status, self.response.content
        self.context = self.response.context
        self.tree = html.fromstring(self.response.content.decode())
        self.text = words(self.tree)

    def texts(self, xpath):
        return [words(element) for element in self.tree.xpath(xpath)]

    def of_class(self, name, below=""):
        return self.texts(f"//*[contains(concat(' ', @class, ' '), ' pes-{name} ')]{below}")

    def href(self, label):
        """Where the link in the page's content with this text leads."""
        (found,) = {a.get("href") for a in self.tree.xpath("//main//a") if words(a) == label}
        return urljoin(self.path.partition("?")[0], found)

    def follow(self, label):
        return Page(self.client, self.href(label))

    @property
    def events(self):
        """The numbers of the listed events, whose identifiers ``uuid_of`` made."""
        return [int(identifier, 16) for identifier in self.of_class("event")]


def words(element):
    return " ".join(element.text_content().split())


def add(client, number, **facts):
    post(client, event_xml(uuid_of(number), **facts))


def _element(name, content):
    return f"<{name}>{content}</{name}>"


def _link(name, text, role=""):
    content = _element(f"{name}Type", text) + _element(f"{name}Value", text)
    return _element(name, content + (role and _element(role, text)))


def event_full_of(text, identifier=UUID):
    """An event with this text in every field that takes text."""
    text = f"<![CDATA[{text}]]>"
    extension = f'<tool xmlns="urn:example">{text}</tool>'
    note = _element("eventOutcomeDetailNote", text)
    note += _element("eventOutcomeDetailExtension", extension)
    return f"""<event xmlns="{NS["p3"]}">
      <eventIdentifier><eventIdentifierType>{text}</eventIdentifierType>
        <eventIdentifierValue><![CDATA[{identifier}]]></eventIdentifierValue></eventIdentifier>
      <eventType authority="&quot;&gt;&lt;img src=x&gt;">{text}</eventType>
      <eventDateTime>2020-05-13T09:14:55Z</eventDateTime>
      <eventDetailInformation><eventDetail>{text}</eventDetail></eventDetailInformation>
      <eventOutcomeInformation><eventOutcome>{text}</eventOutcome>
        <eventOutcomeDetail>{note}</eventOutcomeDetail></eventOutcomeInformation>
      <eventOutcomeInformation><eventOutcome>fail</eventOutcome></eventOutcomeInformation>
      {_link("linkingAgentIdentifier", text, "linkingAgentRole")}
      {_link("linkingObjectIdentifier", text, "linkingObjectRole")}
      <stray>{text}</stray>
    </event>""".encode()


def agent_full_of(text):
    text = f"<![CDATA[{text}]]>"
    names = ("agentName", "agentType", "agentVersion", "agentNote")
    content = _link("agentIdentifier", text) + "".join(_element(name, text) for name in names)
    return f'<agent xmlns="{NS["p3"]}">{content}</agent>'.encode()
