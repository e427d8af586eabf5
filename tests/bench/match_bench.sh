#!/usr/bin/env bash
# `sigmill match` as a whole command, on both strands of 70 million bases of human chromosome X, against seqkit and
# EMBOSS. The peers run once each, for they take seconds.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

packed=${CHROMOSOME_X:-/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz}
if [[ ! -f $packed ]]; then
  echo "match_bench: $packed is missing; install Debian's smalt-examples, or name the file in CHROMOSOME_X" >&2
  exit 1
fi
ours='sigmill match -j 2'
seqkit='seqkit locate -j 2 -d'
motif="-p 'GGC*GAG*C*GC'"
primer=GTGYCAGCMGCCGCGGTAA
PEER_RUNS=1

make_inputs() {
  cp "$packed" x.fa.gz
  gunzip -k x.fa.gz
  tail -n +2 x.fa | tr -d '\n' >bases
  cut -c 20000001-21000000 bases | fold -w 1 |
    awk 'BEGIN { srand(1); print ">million" } { printf "%s", rand() < 0.1 ? "N" : $0 } END { print "" }' >million.fa
  # Evenly spread, so that the repeats of the genome have their share of patterns and hits.
  fold -w 6000 bases | cut -c 1-20 | awk '!/N/ && !seen[$0]++ && ++count <= 10000' >many.txt
  fold -w 150 bases | awk 'BEGIN { marks = sprintf("%150s", ""); gsub(/ /, "I", marks) }
    { printf "@read%d\n%s\n+\n%s\n", NR, $0, substr(marks, 1, length($0)) }' >reads.fq
  # A flaw in every 90,000 bases: each fourth place matches up to it, and no order of comparing meets it early.
  awk 'BEGIN { while (length(run) < 89996) run = run "ACGT"; print ">periodic"
    for (i = 0; i < 200; ++i) print run "ACGA" }' >periodic.fa
  awk 'BEGIN { print ">flawless"; for (i = 0; i < 25000; ++i) print "ACGT" }' >flawless.fa
}

# Both tables must name the same strands, starts and ends.
expect_same_hits() {
  diff <(cut -f 4-6 ours.tsv | sort) <(cut -f 4-6 theirs.tsv | sort) >&2
}

against_peers() {
  versus 'GGC\*GAG\*C\*GC' 'seqkit locate -d' 15 "$ours $motif x.fa >ours.tsv" "$seqkit -p GGCNGAGNCNGC x.fa >theirs.tsv"
  expect_same_hits
  versus 'the same from gzip' 'seqkit locate -d' 3 "$ours $motif x.fa.gz >ours.tsv" \
    "$seqkit -p GGCNGAGNCNGC x.fa.gz >theirs.tsv"
  expect_same_hits
  versus "$primer, 3 mismatches" 'fuzznuc -pmismatch 3 -complement' 40 "$ours -p $primer -m 3 x.fa >ours.tsv" \
    "fuzznuc -auto -sequence x.fa -pattern $primer -pmismatch 3 -complement -rformat excel -outfile fuzznuc.tsv"
  diff <(tail -n +2 ours.tsv | cut -f 5,6 | sort) <(tail -n +2 fuzznuc.tsv | cut -f 2,3 | sort) >&2
  versus '10^6 symbols, a tenth wildcards' 'seqkit locate -d' 15 "$ours -f million.fa x.fa >ours.tsv" \
    "$seqkit -f million.fa x.fa >theirs.tsv"
  expect_same_hits
}

against_ourselves() {
  RUNS=3 PEER_RUNS=3 versus 'periodic text, 10^5 symbols' 'our --method fft' 0.667 "$ours -f flawless.fa periodic.fa" \
    "$ours --method fft -f flawless.fa periodic.fa"
  PEER_RUNS=5 versus '10,000 patterns of 20' 'one of them' 0.05 "$ours -f many.txt x.fa" \
    "$ours -p $(head -1 many.txt) x.fa"
  PEER_RUNS=5 versus 'FASTQ reads of 150' 'the FASTA' 0.333 "$ours $motif reads.fq" "$ours $motif x.fa"
}

memory() {
  echo
  measure 'GGC*GAG*C*GC (target 100 MB)' sigmill match -j 2 -p 'GGC*GAG*C*GC' x.fa
  measure 'a hit at every position, 140 million rows (target 100 MB)' sigmill match -j 2 -p NNNN x.fa
  measure '10^6 symbols by FFT (target 1500 MB)' sigmill match -j 2 --method fft -f million.fa x.fa
}

make_inputs
start_table
for part in ${PARTS:-against_peers against_ourselves memory}; do "$part"; done
