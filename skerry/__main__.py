"""The entry point of the ``skerry`` command. It takes charge of Ctrl-C before anything slow is imported."""

from typing import NoReturn

from problems.garbage import collect_rarely
from skerry.stop_signals import never_lose_ctrl_c


def main() -> NoReturn:
    never_lose_ctrl_c()
    collect_rarely()
    from skerry import cli

    cli.main()


if __name__ == "__main__":
    main()
