"""What a package says of its own files. There is one module for each kind of package.

Each has ``read(files)``, which gives a ``Manifest``. ``checking`` compares the files with it.
"""
