---
siegfried   : 1.11.1
scandate    : 2025-03-01T09:00:00+01:00
signature   : default.sig
created     : 2024-06-01T12:00:00+02:00
identifiers : 
  - name    : 'pronom'
    details : 'DROID_SignatureFile_V118.xml'
---
filename : 'disk-4/Zoé''s letter.pdf'
filesize : 1200
modified : 2025-02-01T10:00:00+01:00
errors   : 
md5      : 01234567890123456789012345678901
matches  :
  - ns      : 'pronom'
    id      : 'fmt/18'
    format  : 'Acrobat PDF 1.4 - Portable Document Format'
    version : '1.4'
    mime    : 'application/pdf'
    class   : 'Page Description'
    basis   : 'extension match pdf; byte match at [[0 8] [1194 5]]'
    warning : 
---
filename : 'disk-4/empty'
filesize : 0
modified : 2025-02-01T10:00:00+01:00
errors   : 'empty source'
md5      : 
matches  :
  - ns      : 'pronom'
    id      : 'UNKNOWN'
    format  : 
    version : 
    mime    : 
    class   : 
    basis   : 
    warning : 'no match'
