import argparse
import time
from pathlib import Path

from gpu_hlrp import read
from gpu_hlrp.recipes import preset

from . import certainty, compiling, crossdock, evaluator, files, gpu, papers, quality, speed
from .laboratory import Laboratory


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
    gaps.add_argument("--plot", type=Path, metavar="PICTURE", help="draws each run's cost against time")
    claims = commands.add_parser("papers", help="repeats the papers' comparisons as sweeps")
    claims.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(papers.COMPARISONS)}; by default all")
    fresh = Path(time.strftime("multirun/papers/%Y-%m-%d_%H-%M-%S"))
    claims.add_argument("--output", type=Path, default=fresh, help="an earlier run's folder resumes that run")
    claims.add_argument("--seeds", type=int, default=10)
    claims.add_argument("--time", type=float, default=1, help="multiplies every run's seconds")
    claims.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="such as launcher=joblib")
    dock = commands.add_parser("crossdock", help="what shared work saves in a neighbourhood; also part of the default")
    dock.add_argument("file", type=Path, nargs="?", help="by default the preset lee20")
    commands.add_parser("files", help="the time for reading a long list of flows, and for writing the reports")
    sure = commands.add_parser("certainty", help="what a report says of its search and hubs, against other runs")
    sure.add_argument("files", type=Path, nargs="*", metavar="FILE", help="by default, presets and the docs' examples")
    sure.add_argument("--seconds", type=float, default=8, help="for the longest searches")
    first = commands.add_parser("compile", help="the wait for a first plan from an empty cache, and proposals a second")
    split = commands.add_parser("evaluator", help="the time for decoding, transfer and routes in the batch evaluator")
    for command in (first, split):
        command.add_argument("--beside", type=Path, metavar="CHECKOUT", help="another release, to run in turn")
    card = commands.add_parser(
        "gpu", help="a card beside all of the host's cores: plans, speed, and each kernel's time"
    )
    card.add_argument("--output", type=Path, default=Path("gpu-benchmark.json"), help="is written after every row")
    card.add_argument("--small", action="store_true", help="a rehearsal on tiny instances, with the usual cache")
    card.add_argument("--minutes", type=float, help="after which rows are left out; by default 6, or 60 with --small")
    options = parser.parse_args()
    if options.command == "quality":
        quality.report(options.folder, options.files, options.seconds, options.seed, options.ablation, options.plot)
    elif options.command == "papers":
        if unknown := set(options.names) - set(papers.COMPARISONS):
            parser.error(f"unknown comparison {unknown.pop()!r}")
        laboratory = Laboratory(options.output, options.seeds, options.time, options.set)
        for name in options.names or papers.COMPARISONS:
            papers.COMPARISONS[name](laboratory)
    elif options.command == "gpu":
        if not options.output.parent.is_dir() or options.output.is_dir():
            parser.error(f"--output: cannot write a file at {options.output}")
        if not gpu.report(options.output, options.small, options.minutes or (60 if options.small else 6)):
            raise SystemExit(1)
    elif options.command == "certainty":
        certainty.report(options.files, options.seconds)
    elif options.command == "compile":
        compiling.report(options.beside)
    elif options.command == "evaluator":
        evaluator.report(options.beside)
    elif options.command == "files":
        files.report()
    elif options.command == "crossdock":
        crossdock.report(read(options.file) if options.file else preset("lee20").generate())
    else:
        speed.report()
        crossdock.report(preset("lee20").generate())


if __name__ == "__main__":
    main()
