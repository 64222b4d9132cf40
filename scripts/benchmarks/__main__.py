import argparse
from pathlib import Path

from . import quality, speed


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description="Measures gpu-hlrp. Keep the machine idle.")
    commands = parser.add_subparsers(dest="command")
    commands.add_parser("speed", help="evaluations and generations a second on each back end (the default)")
    gaps = commands.add_parser("quality", help="gaps to reference costs, for each subfolder of benchmark files")
    gaps.add_argument("folder", type=Path, help="its reference.csv (file,cost), if any, replaces our best_known.csv")
    gaps.add_argument("--files", nargs="+", default=["*"], metavar="PATTERN", help="such as 'prodhon/*'")
    gaps.add_argument("--seconds", type=float, help="for each run; by default as in the published table")
    gaps.add_argument("--seed", type=int, default=1)
    gaps.add_argument("--ablation", action="store_true", help="also run Sun's eea, and the improvement step alone")
    options = parser.parse_args()
    if options.command == "quality":
        quality.report(options.folder, options.files, options.seconds, options.seed, options.ablation)
    else:
        speed.report()


if __name__ == "__main__":
    main()
