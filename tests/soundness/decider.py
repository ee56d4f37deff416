"""A long-lived process that answers one line with another, and is replaced when it overruns."""

import json
import signal
import subprocess
import sys
from pathlib import Path

SERVER = Path(__file__).with_name("server.py")


class Decider:
    def __init__(self, budget, command=(SERVER,)):
        self.budget, self.command, self.process = budget, command, None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def __call__(self, text, index=0):
        if not self.process:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self.process = subprocess.Popen([sys.executable, "-P", *self.command], text=True, **pipes)
            if not self.process.stdout.readline():
                raise RuntimeError("the server did not start")
        print(json.dumps([text, index, self.budget]), file=self.process.stdin, flush=True)
        if line := self.process.stdout.readline():
            return json.loads(line)
        overran = self.process.wait() == -signal.SIGPROF
        self.stop()
        if overran:
            return {"verdict": "undecided", "reason": "ended after its budget", "cpu": self.budget}
        return {"verdict": "error", "reason": "the process died", "cpu": 0.0}
