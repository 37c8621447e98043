"""`python -m gdtool` runs the command."""

import os
import signal
import subprocess
import sys

program = os.path.join(os.path.dirname(__file__), "gdtool")
if os.name == "nt":
    sys.exit(subprocess.call([program + ".exe", *sys.argv[1:]]))

# Python ignores these, and the command would inherit that.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
os.execv(program, ["gdtool", *sys.argv[1:]])
