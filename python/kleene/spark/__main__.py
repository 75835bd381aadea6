"""`python -m kleene.spark`. `spark-submit` runs this file as a script, so its import must be absolute."""

import sys

from kleene.spark._command import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
