"""Edits, gaps, matrices, primers and reads against their peers, on both strands of 70 million bases of chromosome X.

Ours is always the whole command, which reads the FASTA and writes its table. A peer that is a library is timed on bases
that are in memory already. PARTS names the parts to run, and CHROMOSOME_X the file.
"""

import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edlib
import lightmotif
import MOODS.scan
import sassy

SIGMILL = Path(__file__).resolve().parents[2] / "build/bin/sigmill"
PACKED = Path(os.environ.get("CHROMOSOME_X", "/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz"))
COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def reverse_complement(bases):
    return bases.translate(COMPLEMENT)[::-1]


def best_time(work, runs):
    """The least wall time, and the result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def command(line, runs=1):
    return best_time(lambda: subprocess.run(line.split(), check=True, capture_output=True, text=True).stdout, runs)


def ours(line, runs=5, threads=1):
    seconds, table = command(f"{SIGMILL} -j {threads} {line}", runs)
    return seconds, [row.split("\t") for row in table.splitlines()[1:]]


def row(work, peer, target, our_seconds, peer_seconds):
    ratio = peer_seconds / our_seconds
    verdict = f"{target}{', missed' if ratio < target else ''}" if target else ""
    print(f"| {work} | {peer} | {our_seconds * 1000:.0f} ms | {peer_seconds * 1000:.0f} ms | {ratio:.2f} | {verdict} |")


def expect(holds, what):
    if not holds:
        sys.exit(f"sequences_bench: {what} are not as expected")


def cut_evenly(bases, count, length):
    """Spread so that the repeats of the genome have their share."""
    step = len(bases) // (count + count // 5 + 2)
    pieces = (bases[start : start + length] for start in range(step, len(bases), step))
    return list(dict.fromkeys(piece for piece in pieces if b"N" not in piece))[:count]


def our_ends(rows):
    return {(row[3], int(row[5]) if row[3] == "+" else int(row[4]) - 1, int(row[8])) for row in rows}


def sassy_ends(matches, bases):
    """Its fastest alphabet reads N as a base."""
    clean = (match for match in matches if b"N" not in bases[max(match.text_start - 3, 0) : match.text_end + 3])
    return {(match.strand, match.text_end if match.strand == "+" else match.text_start, match.cost) for match in clean}


def one_guide(bases):
    guide = cut_evenly(bases, 3, 23)[1]
    seconds, rows = ours(f"match -p {guide.decode()} --max-edits 3 x.fa")
    searchers = [sassy.Searcher(alphabet) for alphabet in ("dna", "iupac")]
    timed = [best_time(lambda searcher=searcher: searcher.search(guide, bases, 3), 5) for searcher in searchers]
    expect(sassy_ends(timed[0][1], bases) == our_ends(rows), "the ends of one guide")
    row("23 symbols, 3 edits", "Sassy, its faster alphabet", 1.2, seconds, min(seconds for seconds, _ in timed))
    strands = (guide, reverse_complement(guide))
    theirs, _ = best_time(lambda: [edlib.align(strand, bases, mode="HW", task="path", k=3) for strand in strands], 2)
    row("the same", "edlib, which gives only the best ends", 10, seconds, theirs)


def many_guides(bases):
    guides = cut_evenly(bases, 1000, 23)
    Path("guides.txt").write_bytes(b"\n".join(guides))
    seconds, rows = ours("match -f guides.txt --max-edits 2 x.fa", runs=2)
    part = bases[20_000_000:20_500_000]
    modes = [("dna", "single"), ("iupac", "single"), ("iupac", "batch_patterns")]

    def search(mode, text):
        return sassy.Searcher(mode[0], max_n_frac=0.2).search_many(guides, [text], 2, 1, mode[1])

    best = min(modes, key=lambda mode: best_time(lambda: search(mode, part), 1)[0])
    tenth = bases[20_000_000:27_000_000]
    theirs, matches = best_time(lambda: search(best, tenth), 1)
    found = sum(int(row[4]) > 20_000_000 and int(row[5]) <= 27_000_000 for row in rows)
    expect(abs(len(matches) - found) <= found // 100, "the hits of many guides")
    peer = f"Sassy ({', '.join(best)}), from a tenth of the bases"
    row("1,000 such guides, 2 edits", peer, 3, seconds, theirs * len(bases) / len(tenth))


def gaps(_bases):
    seconds, rows = ours("match -p TTGACAN{15,19}TATAAT -m 1 x.fa")
    options = "-pmismatch 1 -complement -rformat excel -outfile fuzznuc.tsv"
    theirs, _ = command(f"fuzznuc -auto -sequence x.fa -pattern TTGACAN(15,19)TATAAT {options}")
    places = {tuple(line.split("\t")[1:3]) for line in Path("fuzznuc.tsv").read_text().splitlines()[1:]}
    expect(places == {(row[4], row[5]) for row in rows}, "the gapped hits")
    row("`TTGACAN{15,19}TATAAT`, one mismatch", "`fuzznuc`", 40, seconds, theirs)


def matrix(bases):
    draw = random.Random(1)
    sites = ["".join(draw.choice("ACGT") if draw.random() < 0.3 else b for b in "GCCCATATATGG") for _ in range(46)]
    counts = [[sum(site[column] == base for site in sites) for column in range(12)] for base in "ACGT"]
    Path("m.pfm").write_text("".join(" ".join(map(str, line)) + "\n" for line in counts))
    seconds, rows = ours("motif --matrix m.pfm --p-value 1e-5 x.fa")
    threshold = min(float(row[6]) for row in rows) - 1e-4
    text = bases.decode()

    forward = lightmotif.create(sites).counts.normalize(0.25).log_odds()
    pssms = (forward, forward.reverse_complement())

    def scan(striped):
        return [hit.position for pssm in pssms for hit in lightmotif.scan(pssm, striped, threshold=threshold)]

    theirs, hits = best_time(lambda: scan(lightmotif.stripe(text)), 3)
    expect(sorted(hits) == [int(row[3]) - 1 for row in rows], "the matrix's hits")
    row("a matrix of 12 columns, p 1e-5", "lightmotif: striping and scanning", 1, seconds, theirs)
    striped = lightmotif.stripe(text)
    row("the same", "its scanning alone", None, seconds, best_time(lambda: scan(striped), 3)[0])

    weights = [[forward[column]["ACTG".index(base)] for column in range(12)] for base in "ACGT"]
    scanner = MOODS.scan.Scanner(7)
    scanner.set_motifs([weights, [line[::-1] for line in weights[::-1]]], [0.25] * 4, [threshold] * 2)
    theirs, found = best_time(lambda: scanner.scan(text), 2)
    expect(sum(map(len, found)) == len(rows), "the matrix's hits")
    row("the same", "MOODS", 3, seconds, theirs)


def primers(bases):
    product = cut_evenly(bases, 3, 400)[1]
    forward, reverse = product[:20].decode(), reverse_complement(product[-20:]).decode()
    Path("pair.txt").write_text(f"pair {forward} {reverse}\n")
    seconds, rows = ours("amplicon -f pair.txt -m 2 x.fa")
    theirs, _ = command("primersearch -auto -seqall x.fa -infile pair.txt -mismatchpercent 10 -outfile products.txt")
    lengths = [int(line.split()[2]) for line in Path("products.txt").read_text().splitlines() if "length:" in line]
    expect(sorted(size for size in lengths if size <= 3000) == sorted(int(row[5]) for row in rows), "the products")
    row("a pair of primers, 2 mismatches", "`primersearch`", 40, seconds, theirs)


def reads(bases):
    """Reads of 150 with four levels of quality, of which every second has the adapter, mostly with an edit."""
    draw = random.Random(2)
    adapter = b"TTTCTGTTGGTGCTGATATTGC"
    levels = bytes(b"F" * 216 + b":" * 24 + b"," * 14 + b"##")
    lines = []
    for number, start in enumerate(range(0, len(bases) - 150, 150)):
        read = bytearray(bases[start : start + 150])
        if number % 2 == 0:
            copy = bytearray(adapter if number % 4 == 0 else reverse_complement(adapter))
            flaw, place = draw.randrange(22), draw.randrange(125)
            copy[flaw : flaw + draw.randrange(2)] = draw.choice([b"", b"A", b"C"])
            read[place : place + len(copy)] = copy
        lines.append(b"@read%d lane=1\n%s\n+\n%s\n" % (number, read, draw.randbytes(150).translate(levels)))
    Path("reads.fq.gz").write_bytes(gzip.compress(b"".join(lines), 1))
    seconds, _ = ours(f"match -p {adapter.decode()} --max-edits 3 reads.fq.gz -o ours.fq.gz", runs=3, threads=2)
    adapters = f"-a {adapter.decode()} -a {reverse_complement(adapter).decode()} -e 3 -O 22"
    options = "--action none --discard-untrimmed --compression-level 1 --quiet -j 2"
    theirs, _ = command(f"{sys.executable} -m cutadapt {adapters} {options} -o theirs.fq.gz reads.fq.gz", 2)
    kept = [gzip.decompress(Path(name).read_bytes()) for name in ("ours.fq.gz", "theirs.fq.gz")]
    expect(kept[0] == kept[1], "the kept reads")
    row("keep reads with an adapter, 3 edits, gzip to gzip, 2 threads", "cutadapt", 4, seconds, theirs)


def limits(_bases):
    """Memory on a long run and a long record, and time on repetitive text of two lengths."""

    def measure(work, line):
        timed = f"/usr/bin/time -f %M -o peak.txt {SIGMILL} -j 1 match {line}"
        seconds, table = command(timed)
        print(f"| {work} | {seconds * 1000:.0f} ms | {int(Path('peak.txt').read_text()) / 1000:.0f} MB |")
        return table

    print("\n| Work | Time | Peak memory |\n|---|---|---|")
    measure("`[^\\N]+` and `GAATTC` on chromosome X", "-p [^\\N]+,GAATTC x.fa -o hits.bed")
    Path("n.fa").write_bytes(b">n\nACGT" + b"N" * 10**8 + b"ACGT\n")
    runs = measure("`\\N+` on a run of 10^8 Ns", "-P -p \\N+ --bed n.fa")
    expect(runs.split()[1:3] == ["4", str(10**8 + 4)], "the ends of the run")
    measure("keeping that record", "-p ACGT n.fa -o kept.fa")
    for copies in (1000, 10_000):
        Path("r.fa").write_bytes(b">r\n" + (b"A" * 1000 + b"C" * 1000 + b"G") * copies)
        pattern = "A{1,1000}C{1,1000}G{1,1000}"
        count = measure(f"`{pattern}`, {copies * 1000:,} hits in twice as many bases", f"-p {pattern} --count r.fa")
        expect(int(count.split()[-1]) == copies * 1000, "the hits on repetitive text")


def main():
    parts = {part.__name__: part for part in (one_guide, many_guides, gaps, matrix, primers, reads, limits)}
    fasta = gzip.decompress(PACKED.read_bytes())
    bases = fasta.split(b"\n", 1)[1].replace(b"\n", b"").upper()
    cpu = next(line for line in Path("/proc/cpuinfo").read_text().splitlines() if line.startswith("model name"))
    simd = next(line for line in command(f"{SIGMILL} info")[1].splitlines() if "SIMD" in line)
    print(
        f"{cpu.split(': ')[1]}; {simd}\n\n| Work | Peer | Ours | Peer's | Ratio | Target |\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("x.fa").write_bytes(fasta)
        for name in os.environ.get("PARTS", " ".join(parts)).split():
            parts[name](bases)


if __name__ == "__main__":
    main()
