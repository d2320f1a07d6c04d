<agent xmlns="info:lc/xmlns/premis-v2">
  <agentIdentifier>
    <agentIdentifierType>PES:Agent</agentIdentifierType>
    <agentIdentifierValue>fixity-checker</agentIdentifierValue>
  </agentIdentifier>
  <agentName>Nightly fixity checker</agentName>
  <agentType>Software</agentType>
</agent>
