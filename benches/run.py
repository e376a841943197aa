"""Print the figures of docs/performance.md: `python benches/run.py [PART ...]`."""

import argparse
import platform
import sys

import access
import chain_questions
import cities
import everyday
import explore
import forecast
import futures
import gaps
import national
import numpy as np
import profit
import proofs
import reading
import roads
import scale

PARTS = {
    "heuristics": national.heuristics,
    "exact": national.exact,
    "constraints": national.constraints,
    "known": proofs.known,
    "grid": proofs.grid,
    "growth": scale.growth,
    **cities.PARTS,
    **gaps.PARTS,
    "chain": scale.chain,
    "wide-chain": scale.wide_chain,
    "large-chain": scale.large_chain,
    "profit": profit.main,
    "chain-questions": chain_questions.main,
    "everyday": everyday.main,
    "access": access.main,
    "forecast": forecast.main,
    **futures.BENCHMARKS,
    "reading": reading.main,
    "roads": roads.main,
    **explore.PARTS,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}, or cities for city-*"
    )
    asked = parser.parse_args().parts or list(PARTS)
    parts = [name for part in asked for name in (cities.PARTS if part == "cities" else [part])]
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}")
    for part in parts:
        print(f"\n== {part}")
        PARTS[part]()


if __name__ == "__main__":
    main()
