"""Checks many more seeded problems against exact arithmetic, or against each other, than the tests have time for.

python tests/soak.py everyday --problems 100000
"""

import argparse
import faulthandler
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import everyday
import extreme
import forms

SOURCES = {"everyday": everyday, "extreme": extreme, "forms": forms}


def verdict(data, seed):
    source = SOURCES[data]
    faulthandler.dump_traceback_later(120, exit=True)
    try:
        return source.check(seed)
    except BaseException:  # A Rust panic is no `Exception`.
        print(f"seed {seed}:", traceback.format_exc(limit=-2), file=sys.stderr)
        return source.KINDS[seed % len(source.KINDS)].__name__, "WRONG"
    finally:
        faulthandler.cancel_dump_traceback_later()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", choices=SOURCES)
    parser.add_argument("--problems", type=int, default=100_000)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.problems)
    with ProcessPoolExecutor() as pool:
        tally = Counter(pool.map(partial(verdict, args.data), seeds, chunksize=200))
    for (kind, outcome), count in sorted(tally.items()):
        print(f"{kind:18} {outcome:8} {count:7,}")
    return int(any(outcome == "WRONG" for _, outcome in tally))


if __name__ == "__main__":
    sys.exit(main())
