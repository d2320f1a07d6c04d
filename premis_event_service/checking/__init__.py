"""``check-files``: reading packages against their manifests, and logging the results.

``finding`` gives the packages under a path, ``comparing`` reads the files of each, ``events`` turns
what was found into a fixity check, and ``run`` logs it. None of them needs Django.
"""
