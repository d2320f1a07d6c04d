"""``check-files``: reading packages against their manifests, and logging the results.

A ``run`` goes through these steps, none of which needs Django:

1. ``expected``: the places where the log last saw this copy's packages.
2. ``survey``: the packages that are under each PATH now.
3. ``matching``: which is which, with ``identity``, ``moves`` and ``outages``. It gives ``tasks``.
4. ``due``: which packages to read.
5. ``judging``: the reading of one package, and ``verdicts``: the one check of its object.
6. ``events`` and ``logs``: logging that, and ``summary``: printing it.
"""
