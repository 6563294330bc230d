"""Keep each schedule of a campaign that beats both the public list and the one that is kept already.

\b
    skerry campaign benchmarks/records/campaign.toml --out runs/records
    python benchmarks/keep_records.py runs/records
"""

from operator import itemgetter
from pathlib import Path

import click
import pyarrow as pa
import pyarrow.parquet as pq

import skerry

RECORDS = Path(__file__).parent / "records"


def makespan_in(file):
    return max(pq.read_table(file)["end"].to_pylist())


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False))
def main(folder):
    campaign = skerry.Campaign(folder)
    solved = (run for run in campaign.runs if run["objective"] is not None)
    for run in sorted(solved, key=itemgetter("instance", "objective")):
        name, listed = run["instance"], campaign.references[run["instance"]]
        file = RECORDS / f"{name}.parquet"
        is_record = run["objective"] < (min(listed, makespan_in(file)) if file.exists() else listed)
        if is_record:
            schedule = campaign.solution(name, run["configuration"], run["seed"]).schedule
            pq.write_table(pa.table(schedule), file, compression="zstd")
        print(f"{name}: {run['objective']:,.0f} against {listed:,.0f}" + ", kept" * is_record)


if __name__ == "__main__":
    main()
