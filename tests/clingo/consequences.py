"""Reads a JSON list of logic programs, and writes the brave and cautious consequences of each."""

import json
import sys

import clingo


def consequences(program, mode):
    """The shown atoms that hold in some answer set, or in all. None if there is no answer set."""
    control = clingo.Control(["--models=0", f"--enum-mode={mode}", "--warn=none"])
    control.add("base", [], program)
    control.ground([("base", [])])
    last = None
    with control.solve(yield_=True) as models:
        for model in models:
            last = model.symbols(shown=True)
    return None if last is None else [str(symbol) for symbol in last]


programs = json.load(sys.stdin)
json.dump([{mode: consequences(p, mode) for mode in ("brave", "cautious")} for p in programs], sys.stdout)
