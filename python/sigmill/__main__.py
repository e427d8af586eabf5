"""`python -m sigmill` is the command."""

import os
import sys

if __name__ == "__main__":
    command = os.path.join(os.path.dirname(__file__), "sigmill")
    os.execv(command, [command, *sys.argv[1:]])
