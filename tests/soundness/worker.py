"""Decide the claim on each line of standard input. Run as a script, so that a claim which hangs can be killed."""

import functools
import json
import sys
import time


def serve(answer):
    """`answer` takes an audit's text, a claim's index and a budget to a result."""
    channel, sys.stdout = sys.stdout, sys.stderr
    print(file=channel, flush=True)
    for line in sys.stdin:
        start = time.process_time()
        try:
            reply = answer(*json.loads(line))
        except Exception as error:
            reply = {"verdict": "error", "reason": repr(error)}
        print(json.dumps({"cpu": time.process_time() - start} | reply), file=channel, flush=True)


def main():
    from dynaudit.audit.deciding import decide
    from dynaudit.audit.reading import read_audit_text

    read = functools.lru_cache(1)(read_audit_text)

    def answer(text, index, budget):
        audit = read(text, "audit.toml")
        start = time.process_time()
        result = decide(audit, audit.claims[index], budget)
        return result.model_dump(mode="json", exclude={"exhibits"}) | {"cpu": time.process_time() - start}

    serve(answer)


if __name__ == "__main__":
    main()
