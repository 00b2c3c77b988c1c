"""How fast waitlab is, beside its peers: `make bench`. docs/performance.md gives the method."""

import os

# Set before numpy loads. Threads only slow `expm` down on small matrices, which would flatter waitlab.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
