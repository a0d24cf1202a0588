"""Cross-check models against a reference, and count the verdicts.

Usage: python scripts/verdicts.py [--reference NAME] [--time-limit SECONDS] MODEL...

Each model runs for its first day at most. Whatever does not agree is listed with its summary.
"""

import argparse
import warnings
from collections import Counter
from pathlib import Path

import inpnet
from inpnet.comparison.references import ReferenceTimeoutError
from inpnet.units import DAY


def verdict_on(path: Path, reference: str, time_limit: float) -> tuple[str, str]:
    try:
        network = inpnet.read(path)
    except inpnet.InpnetError as error:
        return "inpnet cannot run it", str(error).splitlines()[0]
    try:
        duration = min(network.times.duration, DAY)
        comparison = inpnet.compare(
            network, reference=reference, duration=duration, time_limit=time_limit
        )
    except (inpnet.ModelError, inpnet.ConvergenceError) as error:
        return "inpnet cannot run it", str(error).splitlines()[0]
    except ReferenceTimeoutError as error:
        return "timed out", str(error)
    except inpnet.InpnetError as error:
        return "reference cannot run it", str(error).splitlines()[0]
    return comparison.verdict, comparison.summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--reference", default="epanet-2.2")
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    warnings.simplefilter("ignore", inpnet.InpnetWarning)
    counts: Counter[str] = Counter()
    for path in options.models:
        verdict, summary = verdict_on(path, options.reference, options.time_limit)
        counts[verdict] += 1
        if verdict != "agree":
            print(f"{path.name}: {verdict}. {summary}", flush=True)
    for verdict, count in counts.most_common():
        print(f"{count:5} {verdict}")


if __name__ == "__main__":
    main()
