"""How often the searches with no example agree with labels, and how clean data scores.

OPST_UCR names a folder with one folder a series of the UCR anomaly archive, each with train.npy,
test.npy and test_label.npy. OPST_MOTIFS names one with synthetic_N.csv and synthetic_N_gt.csv.
"""
import csv
import gzip
import json
import os
import re
import statistics
import zlib
from pathlib import Path
from typing import Any, Iterable

import numpy
from harness import Bench

SECOND = "extract(epoch FROM {})::float8"
SPANS = f"{SECOND.format('start_time')}, {SECOND.format('end_time + step')}"
BEAT_ROWS = 320
CLEAN_SENSORS = 100


def load(bench: Bench, values: Iterable[Any]) -> None:
    bench.run("DROP TABLE IF EXISTS labelled; "
              "CREATE UNLOGGED TABLE labelled (ts int, value float8)")
    with bench.connection.cursor().copy("COPY labelled FROM STDIN") as copy:
        copy.write("".join(f"{i}\t{float(value)!r}\n" for i, value in enumerate(values)))


def rows_of(bench: Bench, sql: str) -> list[Any]:
    return bench.connection.execute(sql).fetchall()


def report(bench: Bench, work: str, marks: dict[bool, list[float]], target: float) -> None:
    """By whether the rules were tuned on them."""
    for name, some in (("all", marks[True] + marks[False]), ("not tuned on", marks[False])):
        mean = statistics.mean(some)
        bench.row(f"{work}: {name}", f"{mean:.3f}", f"{sum(some):.1f} of {len(some)}", "",
                  f"{target:g}", mean >= target)


def ucr(bench: Bench, folder: Path) -> None:
    """A hit has its middle within 100 points of the label. A series goes with its variants."""
    marks: dict[bool, list[float]] = {True: [], False: []}
    for series in sorted(path.parent for path in folder.glob("*/test_label.npy")):
        if not (series / "train.npy").exists() or not (series / "test.npy").exists():
            continue
        train, test = (numpy.load(series / f"{part}.npy").ravel() for part in ("train", "test"))
        label = len(train) + numpy.flatnonzero(numpy.load(series / "test_label.npy"))
        if len(label) == 0:
            continue
        load(bench, numpy.concatenate([train, test]))
        found = rows_of(bench, f"SELECT {SPANS} FROM op_find_unusual('labelled') LIMIT 1")
        is_tuned = zlib.crc32(re.sub("^(DISTORTED|NOISE)", "", series.name).encode()) % 2 == 0
        marks[is_tuned].append(any(label[0] - 100 <= (start + end) / 2 <= label[-1] + 100
                                   for start, end in found))
    report(bench, "The UCR anomaly archive, the first row", marks, 0.7)


def nab(bench: Bench, data: Path) -> None:
    marks: dict[bool, list[float]] = {True: [], False: []}
    labels = list(csv.DictReader((data / "nab_windows.csv").open()))
    for number, file in enumerate(sorted((data / "nab").glob("*.csv"))):
        own = [label for label in labels if label["file"] == file.name]
        bench.run("DROP TABLE IF EXISTS labelled; "
                  "CREATE TABLE labelled (ts timestamp, value float8)")
        with bench.connection.cursor().copy("COPY labelled FROM STDIN CSV HEADER") as copy:
            copy.write(file.read_text())
        for label in own:
            marks[number % 2 == 0].append(bench.value(f"""
                SELECT count(*) > 0 FROM op_find_unusual('labelled', k => {len(own)})
                WHERE start_time <= '{label["end"]}' AND end_time >= '{label["start"]}'"""))
    report(bench, "NAB's labels, with as many rows", marks, 0.6)


def planted(bench: Bench, folder: Path) -> None:
    """An occurrence is found by a row that covers over half of it."""
    marks: dict[bool, list[float]] = {True: [], False: []}
    for number, file in enumerate(sorted(folder.glob("synthetic_*_gt.csv"))):
        truth = json.loads(list(csv.reader(file.open()))[1][1])
        length = truth[0][1] - truth[0][0]
        load(bench, [row[1] for row in csv.reader(open(str(file).replace("_gt.", ".")))][1:])
        found = rows_of(bench, f"""SELECT {SPANS} FROM op_find_recurring('labelled', '{length} s')
                                   WHERE shape_no = 1""")
        hits = sum(any(min(end, last) - max(start, first) > length / 2 for start, end in found)
                   for first, last in truth)
        marks[number % 2 == 0].append(2 * hits / (len(truth) + len(found)))
    report(bench, "Planted shapes, F1 of the first", marks, 0.85)


def heartbeats(bench: Bench, data: Path) -> None:
    """A window counts as the labelled beat that is nearest to its middle."""
    beats = list(csv.reader((data / "beats_106.csv").open()))[1:]
    places = numpy.array([int(beat[0]) - 1 for beat in beats])
    load(bench, gzip.open(data / "ecg" / "mitdb_106.txt.gz"))
    shapes: dict[int, list[str]] = {}
    for shape, start, end in rows_of(
            bench, f"SELECT shape_no, {SPANS} FROM op_find_recurring('labelled', '{BEAT_ROWS} s')"):
        shapes.setdefault(shape, []).append(beats[abs(places - (start + end) / 2).argmin()][1])
    for label in "NV":
        own = next((each for each in shapes.values() if statistics.mode(each) == label), [""])
        share = own.count(label) / len(own)
        bench.row(f"Record 106, the first shape of {label} beats", f"{share:.3f} pure",
                  f"{len(own)} beats", "", "0.95", share >= 0.95)


def clean_scores(bench: Bench) -> None:
    """The share of sensors whose best score passes each mark, over a week and in its last hour."""
    lines = ["| Clean data | Asked | Over 1.5 | Over 2 | Over 3 |", "| --- " * 5 + "|"]
    kinds = {"Noise": "random() + random() + random()",
             "Walks": "sum(random() - 0.5) OVER (PARTITION BY sensor ORDER BY i)",
             "Noisy cycles": "sin(i * 2 * pi() / (20 + sensor * 3.7)) + random() * sensor / 200"}
    for name, value in kinds.items():
        bench.run(f"""SELECT setseed(0.5); DROP TABLE IF EXISTS labelled; CREATE TABLE labelled AS
            SELECT sensor, to_timestamp(60 * i) AS ts, {value} AS value
            FROM generate_series(1, {CLEAN_SENSORS}) AS sensor, generate_series(1, 10080) AS i""")
        for asked, more in (("A week", ""),
                            ("Its last hour", ", new_since => '1970-01-07 23:00Z'")):
            best = bench.column(f"""SELECT max(score) FROM op_find_unusual(
                'labelled', k => {10 * CLEAN_SENSORS}{more}) GROUP BY sensor""")
            lines.append(f"| {name} | {asked} | " + " | ".join(
                f"{sum(score > mark for score in best) / CLEAN_SENSORS:.0%}"
                for mark in (1.5, 2, 3)) + " |")
    bench.other_tables.append("\n".join(lines))


def run(bench: Bench) -> None:
    data = Path(os.environ["OPST_DATA"])
    if "OPST_UCR" in os.environ:
        ucr(bench, Path(os.environ["OPST_UCR"]))
    nab(bench, data)
    if "OPST_MOTIFS" in os.environ:
        planted(bench, Path(os.environ["OPST_MOTIFS"]))
    heartbeats(bench, data)
    clean_scores(bench)
