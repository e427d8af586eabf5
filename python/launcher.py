#!python
"""Becomes the command that lies in the package, without the wait for importing that and NumPy."""

import os
import sys
from importlib.machinery import PathFinder

package = PathFinder.find_spec("sigmill", sys.path[1:])
if package is None or package.origin is None:
    sys.exit("sigmill: error: the Python package is missing; install it again")
command = os.path.join(os.path.dirname(package.origin), "sigmill")
os.execv(command, [command, *sys.argv[1:]])
