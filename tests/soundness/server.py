"""Decide the claim on each line of standard input. Run as a script, so that a claim which hangs can be ended.

Budgets here are in processor time, so that a busy machine changes no count.
"""

import functools
import json
import signal
import sys
import time

GRACE = 1.0


def serve(answer):
    """`answer` takes an audit's text, a claim's index and a budget to a result."""
    channel, sys.stdout = sys.stdout, sys.stderr
    print(file=channel, flush=True)
    for line in sys.stdin:
        text, index, budget = json.loads(line)
        start = time.process_time()
        signal.setitimer(signal.ITIMER_PROF, budget + GRACE)  # its signal ends the process
        try:
            reply = answer(text, index, budget)
        except Exception as error:
            reply = {"verdict": "error", "reason": repr(error)}
        signal.setitimer(signal.ITIMER_PROF, 0)
        print(json.dumps({"cpu": time.process_time() - start} | reply), file=channel, flush=True)


def main():
    import scipy.integrate  # noqa: F401 (it loads on first use otherwise, at some claim's expense)

    from dynaudit.audit.deciding import decide
    from dynaudit.audit.reading import read_audit_text

    read = functools.lru_cache(1)(read_audit_text)
    time.monotonic = time.process_time  # the clock that dynaudit's deadlines read

    def answer(text, index, budget):
        audit = read(text, "audit.toml")
        start = time.process_time()
        result = decide(audit, audit.claims[index], budget)
        return result.model_dump(mode="json", exclude={"exhibits"}) | {"cpu": time.process_time() - start}

    serve(answer)


if __name__ == "__main__":
    main()
