import argparse

from . import speed


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description="Measures gpu-hlrp. Keep the machine idle.")
    commands = parser.add_subparsers(dest="command")
    commands.add_parser("speed", help="evaluations and generations a second on each back end (the default)")
    parser.parse_args()
    speed.report()


if __name__ == "__main__":
    main()
