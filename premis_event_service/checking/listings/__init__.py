"""``check-files --listing``: checking a copy in the cloud by the digests that its provider reports.

``listing`` reads that file, ``comparing`` compares one local package with it, and ``run`` logs the
results. The local packages are found and identified as in any other run.
"""
