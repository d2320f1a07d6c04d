<?xml version="1.0" encoding="UTF-8"?>
<jhove xmlns="http://schema.openpreservation.org/ois/xml/ns/jhove" name="Jhove" release="1.32.1" date="2025-02-06">
 <date>2025-03-01T09:30:00+01:00</date>
 <repInfo uri="/mnt/share/disk-4/Zoe%CC%81%20letter.pdf">
  <reportingModule release="1.12.7" date="2024-08-22">PDF-hul</reportingModule>
  <size>1200</size>
  <format>PDF</format>
  <status>Well-Formed, but not valid</status>
  <messages>
   <message offset="90" severity="error" id="PDF-HUL-122" subMessage="page 2">Invalid destination</message>
  </messages>
 </repInfo>
</jhove>
