"""Text that PREMIS events tend to hold, which zlib refers to instead of storing it again.

Entries cannot be read without the dictionary that they were written with: never edit one.
"""

DICTIONARY_1 = (
    b"message digest calculation format identification virus check validation normalization comp"
    b"ression creation deletion replication migration ingestion checksum verified SHA-256 sha256"
    b' MD5 program=""; version="" preservation system repository code Archivematica user pk orga'
    b"nization software hardware person implementer executing program source outcome local urn:u"
    b'uid: xmlns:mets="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" xmln'
    b's:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.loc.gov/p'
    b"remis/v3 http://www.loc.gov/standards/premis/v3/premis.xsd info:lc/xmlns/premis-v2 http://"
    b'www.loc.gov/standards/premis/v2/premis-v2-2.xsd" version="3.0" xmlns="http://www.w3.org/20'
    b'05/Atom"> authority="eventType" authorityURI="http://id.loc.gov/vocabulary/preservation/ev'
    b'entType" valueURI="http://id.loc.gov/vocabulary/preservation/eventOutcome/suc"><premis:age'
    b"nt><premis:agentIdentifier><premis:agentIdentifierType>PES:Agent</premis:agentIdentifierTy"
    b"pe><premis:agentIdentifierValue></premis:agentIdentifierValue></premis:agentIdentifier><pr"
    b"emis:agentName></premis:agentName><premis:agentType>Software</premis:agentType><premis:age"
    b'ntNote></premis:agentNote></premis:agent><premis:eventOutcomeDetailExtension xmlns=""></pr'
    b'emis:eventOutcomeDetailExtension><premis:event xmlns:premis="http://www.loc.gov/premis/v3"'
    b"><premis:eventIdentifier><premis:eventIdentifierType>UUID</premis:eventIdentifierType><pre"
    b"mis:eventIdentifierValue></premis:eventIdentifierValue></premis:eventIdentifier><premis:ev"
    b"entType>fixity check</premis:eventType><premis:eventDetailInformation><premis:eventDetail>"
    b"</premis:eventDetail></premis:eventDetailInformation><premis:eventOutcome>success</premis:"
    b"eventOutcome><premis:linkingObjectRole>source</premis:linkingObjectRole>http://purl.org/ne"
    b"t/untl/vocabularies/preservationEvents/#replication http://purl.org/net/untl/vocabularies/"
    b"preservationEvents/#ingestion http://purl.org/net/untl/vocabularies/eventOutcomes/#failure"
    b' {"columns":{},"links":[],"names":[],"sent":["local",""],"zone":"America/","ordinal":1,"ad'
    b'ded":1,"instant":1,"version":2}<premis:event xmlns:premis="info:lc/xmlns/premis-v2"><premi'
    b"s:eventIdentifier><premis:eventIdentifierType>http://purl.org/net/untl/vocabularies/identi"
    b"fier-qualifiers/#UUID</premis:eventIdentifierType><premis:eventIdentifierValue></premis:ev"
    b"entIdentifierValue></premis:eventIdentifier><premis:eventType>http://purl.org/net/untl/voc"
    b"abularies/preservationEvents/#fixityCheck</premis:eventType><premis:eventDateTime>2020-01-"
    b"01T00:00:00+00:00</premis:eventDateTime><premis:eventDetail></premis:eventDetail><premis:e"
    b"ventOutcomeInformation><premis:eventOutcome>http://purl.org/net/untl/vocabularies/eventOut"
    b"comes/#success</premis:eventOutcome><premis:eventOutcomeDetail><premis:eventOutcomeDetailN"
    b"ote></premis:eventOutcomeDetailNote></premis:eventOutcomeDetail></premis:eventOutcomeInfor"
    b"mation><premis:linkingAgentIdentifier><premis:linkingAgentIdentifierType>http://purl.org/n"
    b"et/untl/vocabularies/identifier-qualifiers/#URL</premis:linkingAgentIdentifierType><premis"
    b":linkingAgentIdentifierValue>https://</premis:linkingAgentIdentifierValue><premis:linkingA"
    b"gentRole>http://purl.org/net/untl/vocabularies/linkingAgentRoles/#executingProgram</premis"
    b":linkingAgentRole></premis:linkingAgentIdentifier><premis:linkingObjectIdentifier><premis:"
    b"linkingObjectIdentifierType>http://purl.org/net/untl/vocabularies/identifier-qualifiers/#A"
    b"RK</premis:linkingObjectIdentifierType><premis:linkingObjectIdentifierValue>ark:/</premis:"
    b"linkingObjectIdentifierValue></premis:linkingObjectIdentifier></premis:event>"
)
