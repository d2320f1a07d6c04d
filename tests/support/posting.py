"""A small valid event, for tests that care about the server and not about PREMIS."""

import uuid

EVENT = """\
<event xmlns="info:lc/xmlns/premis-v2">
  <eventIdentifier>
    <eventIdentifierType>UUID</eventIdentifierType>
    <eventIdentifierValue>{identifier}</eventIdentifierValue>
  </eventIdentifier>
  <eventType>fixity check</eventType>
  <eventDateTime>2024-05-13T09:14:55Z</eventDateTime>
  <eventDetail>Vérifié 🗄</eventDetail>
  <linkingObjectIdentifier>
    <linkingObjectIdentifierType>ARK</linkingObjectIdentifierType>
    <linkingObjectIdentifierValue>ark:/99999/map1</linkingObjectIdentifierValue>
  </linkingObjectIdentifier>
</event>"""


def new_event(identifier=None):
    return EVENT.format(identifier=identifier or uuid.uuid4().hex).encode()


def post_event(server, identifier=None, **options):
    return server.post("/APP/event/", new_event(identifier), **options)
