"""Kills a web process with SIGKILL while three people save, then reads every save back.

python -m benchmarks.kills [KILLS]
"""

import sys

from benchmarks.measure import print_table
from tests.hosting.killing import kill_during_saves
from tests.servers import Postgres


def row(name: str, kills: int, url: str) -> list[object]:
    outcome = kill_during_saves(kills, url)  # raises if a save is half there
    acknowledged = sum(len(saver.acknowledged) for saver, _ in outcome)
    lost = sum(len(saver.acknowledged - held) for saver, held in outcome)
    whole = sum(len(saver.cut_off & held) for saver, held in outcome)
    absent = sum(len(saver.cut_off - held) for saver, held in outcome)
    return [name, kills, acknowledged, lost, whole, absent]


def main(kills: int) -> None:
    headings = [
        "Database",
        "Kills",
        "Acknowledged",
        "Of those, lost",
        "Cut off, wholly there",
        "Cut off, wholly absent",
    ]
    with Postgres() as postgres:
        urls = {"SQLite": "", "PostgreSQL": postgres.new_database()}
        print_table(headings, (row(name, kills, url) for name, url in urls.items()))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
