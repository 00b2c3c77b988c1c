"""Run a command on two cores at most, and print its seconds, peak megabytes and output as JSON.

A child's peak memory starts from its parent's, so the command needs a parent as small as this one.
"""

import json
import os
import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    began = time.perf_counter()
    done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([seconds, peak / 1e6, done.stdout]))
    sys.exit(done.returncode)
