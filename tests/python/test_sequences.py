"""The command on sequences: conversion, counts, and what a report says of the options."""

import collections
import gzip
import json
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, command


def refusal(line):
    done = subprocess.run([COMMAND, *line.split()], capture_output=True, text=True)
    return done.returncode, done.stderr


def rows_of(line):
    return [row.split("\t") for row in command(line).splitlines()[1:]]


def random_bases(count, seed=0):
    return "".join(np.random.default_rng(seed).choice(list("ACGT"), count))


def test_genbank_and_2bit_become_fasta():
    Path("x.gb").write_text(
        "LOCUS       AB1  12 bp    DNA\nDEFINITION  A test.\nVERSION     AB1.1\nORIGIN\n        1 acgtacgtac gt\n//\n"
    )
    assert command("convert x.gb --format fasta") == ">AB1.1 A test.\nacgtacgtacgt\n"
    index = struct.pack("<4IB", 0x1A412743, 0, 1, 0, 1) + b"X" + struct.pack("<I", 22)
    Path("x.2bit").write_bytes(index + struct.pack("<4I", 8, 0, 0, 0) + bytes([0b00011011, 0b11100100]))
    assert command("convert x.2bit --format fasta") == ">X\nTCAGGACT\n"
    assert command("convert x.2bit --region X:2-5 --format fasta") == ">X\nCAGG\n"


def test_reads_keep_their_headers_and_qualities_across_chunks():
    reads = [(f"r{size} a note", random_bases(size, size)) for size in (5, 700_000, 0, 61, 300_000)]
    text = "".join(f"@{name}\n{bases}\n+\n{bases.lower()}\n" for name, bases in reads)
    Path("in.fq").write_text(text)
    command("convert in.fq -o out.fq.gz")
    assert gzip.decompress(Path("out.fq.gz").read_bytes()).decode() == text
    records = [record.partition("\n") for record in command("convert in.fq --format fasta").split(">")[1:]]
    assert [(name, lines.replace("\n", "")) for name, _, lines in records] == reads


def test_a_scan_converts_sequences_only_into_records():
    Path("mixed").mkdir()
    Path("notes.wav").rename("mixed/a.wav")
    Path("plasmid.fa").rename("mixed/a.fa")
    command("convert mixed -o plain/")
    command("convert mixed -o records/{stem}.fa")
    assert [path.name for path in Path("plain").glob("a*")] == ["a.wav"]
    assert command("gc records/a.fa") == command("gc mixed/a.fa")


@pytest.mark.parametrize(
    ("line", "status", "advice"),
    [
        ("convert plasmid.fa -o out/", 1, "name an output .fa or .fq"),
        ("convert notes.wav -o out.fa", 1, "only a sequence can be written as FASTA"),
        ("convert plasmid.fa -o {pattern}.fa", 2, "convert has no patterns"),
        ("match -p TTGACAN(15,19)TATAAT plasmid.fa", 2, "a repeat takes braces"),
        ("motif --matrix tata.jaspar --count --bed plasmid.fa", 2, "--count has none"),
        ("amplicon -f pairs.csv --count genome-a.fa -o out.fa", 2, "--count gives a table"),
    ],
)
def test_a_refusal_names_the_way(line, status, advice):
    got, message = refusal(line)
    assert got == status
    assert advice in message


@pytest.mark.parametrize(
    ("stage", "names"),
    [
        ("amplicon -f primers.csv --max-length 500 --circular", ["often", "never", "seldom"]),
        ("motif --matrix two.jaspar --p-value 1e-3", ["TATA", "again"]),
    ],
)
def test_counts_are_those_of_the_rows(stage, names):
    Path("big.fa").write_text(f">a\n{random_bases(600_000)}\n>b\n{random_bases(900, 1)}\n")
    Path("primers.csv").write_text(f"often,ACGTA,GGCAT\nnever,{'AC' * 12},GGCAT\nseldom,ACGTAC,TTGCAC\n")
    matrix = Path("tata.jaspar").read_text()
    Path("two.jaspar").write_text(matrix + matrix.replace("TATA", "again", 1))
    listed = collections.Counter(row[1] for row in rows_of(f"{stage} big.fa"))
    assert listed[names[0]] > 100
    assert rows_of(f"{stage} --count big.fa") == [[name, str(listed[name])] for name in names]


@pytest.mark.parametrize(
    ("line", "option", "used"),
    [
        ("match -p ACGT plasmid.fa", "alphabet", "dna"),
        ("match --prosite -p C-x(2)-D plasmid.fa", "alphabet", "protein"),
        ("match --prosite --alphabet dna -p C-x(2)-A plasmid.fa", "alphabet", "dna"),
        ("motif --matrix tata.jaspar --min-score 8 plasmid.fa", "p-value", None),
        ("spectrum --bands 1 notes.wav", "scale", "power"),
        ("spectrum --bands 1 notes.wav", "size", None),
        ("bandpass --sigma 1,2 sky-1.png --format npy", "border", "nearest"),
        ("threshold --level 9 sky-1.png --format npy", "using", None),
    ],
)
def test_a_report_lists_the_default_that_another_option_implies(line, option, used):
    command(f"{line} -o out.tsv --report report.json")
    assert json.loads(Path("report.json").read_text())["job"]["stage"][0].get(option) == used
