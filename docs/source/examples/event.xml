<entry xmlns="http://www.w3.org/2005/Atom">
  <title>A fixity check</title>
  <content type="application/xml">
    <event xmlns="info:lc/xmlns/premis-v2">
      <eventIdentifier>
        <eventIdentifierType>UUID</eventIdentifierType>
        <eventIdentifierValue>5f0c2a1e7b7d4c0e9a43d1f6b2c8e790</eventIdentifierValue>
      </eventIdentifier>
      <eventType>fixity check</eventType>
      <eventDateTime>2026-03-02T09:14:55Z</eventDateTime>
      <eventDetail>Compared the SHA-256 of 12 files with the manifest.</eventDetail>
      <eventOutcomeInformation>
        <eventOutcome>success</eventOutcome>
      </eventOutcomeInformation>
      <linkingAgentIdentifier>
        <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
        <linkingAgentIdentifierValue>fixity-checker</linkingAgentIdentifierValue>
      </linkingAgentIdentifier>
      <linkingObjectIdentifier>
        <linkingObjectIdentifierType>ARK</linkingObjectIdentifierType>
        <linkingObjectIdentifierValue>ark:/99999/map17</linkingObjectIdentifierValue>
      </linkingObjectIdentifier>
    </event>
  </content>
</entry>
