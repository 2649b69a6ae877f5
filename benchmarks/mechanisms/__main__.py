"""Run random mechanisms by seed, and judge each from outside the engine. The exit status is 1 if any fails."""

import argparse
import contextlib
import fnmatch
import math
import os
import sys
from pathlib import Path

from benchmarks.mechanisms import tally
from benchmarks.mechanisms.families import FAMILIES, model_of
from benchmarks.mechanisms.workers import Job, Outcome, outcomes


def _parser() -> argparse.ArgumentParser:
    epilog = f"Families: {', '.join(FAMILIES)}."
    parser = argparse.ArgumentParser("python -m benchmarks.mechanisms", description=__doc__, epilog=epilog)
    add = parser.add_argument
    add("--count", type=int, default=1000, help="how many seeds to run (1000)")
    add("--first", type=int, default=0, metavar="SEED", help="the first seed (0)")
    add("--family", action="append", help="a family, or a pattern such as 'soft_*'; may be repeated (all, in turn)")
    add("--method", choices=("events", "moreau"), default="events")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="how many processes (one for each core)")
    add("--cpu-limit", type=float, default=20.0, metavar="SECONDS", help="for each mechanism (20)")
    add("--results", type=Path, metavar="FILE", help="write each outcome there, as a line of JSON")
    add("--write", type=Path, metavar="FILE", help="write the first seed's model there as TOML, and run nothing")
    return parser


def _run(jobs: list[Job], options: argparse.Namespace) -> int:
    done: list[Outcome] = []
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        results = options.results and stack.enter_context(options.results.open("w", encoding="utf-8"))
        for outcome in outcomes(jobs, options.jobs, options.cpu_limit):
            done.append(outcome)
            if outcome.faults:
                print(tally.line(outcome), flush=True)
            if results:
                print(tally.record(outcome), file=results, flush=True)
    print(tally.table(done))
    if len(done) < len(jobs):
        print(f"Interrupted after {len(done):,} of {len(jobs):,}.", file=sys.stderr)
        return 130
    return int(any(outcome.faults for outcome in done))


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    for name in ("count", "jobs", "cpu_limit"):
        if not 0 < (value := getattr(options, name)) < math.inf:
            parser.error(f"--{name.replace('_', '-')} is {value}; give a number above 0")
    chosen: list[str] = []
    for pattern in options.family or ["*"]:
        if not (fitting := fnmatch.filter(FAMILIES, pattern)):
            parser.error(f"no family fits {pattern!r}; choose from {', '.join(FAMILIES)}")
        chosen += fitting
    seeds = range(options.first, options.first + options.count)
    jobs = [Job(chosen[seed % len(chosen)], seed, options.method) for seed in seeds]
    try:
        if options.write:
            options.write.write_text(
                model_of(jobs[0].family, options.first, options.method).to_toml(), encoding="utf-8"
            )
            return 0
        return _run(jobs, options)
    except OSError as error:
        parser.error(f"{error}; give a file that can be written")


if __name__ == "__main__":
    sys.exit(main())
