#!/usr/bin/env bash
# `sigmill gc` as a whole command, on 70 million bases of human chromosome X, against `bedtools nuc`, whose windows and
# index are made beforehand.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

packed=${CHROMOSOME_X:-/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz}
if [[ ! -f $packed ]]; then
  echo "gc_bench: $packed is missing; install Debian's smalt-examples, or name the file in CHROMOSOME_X" >&2
  exit 1
fi
gunzip -c "$packed" >x.fa
bedtools nuc -fi x.fa -bed /dev/null >/dev/null 2>&1 # It makes the index.
bedtools makewindows -g x.fa.fai -w 1000 >windows.bed

# bedtools counts N in its own share, so its counts of A, C, G and T are compared.
expect_same_values() {
  paste ours.tsv theirs.tsv | awk -F '\t' '
    function differs(ours, part, whole) { return whole == 0 ? ours != "NaN" : ours == "NaN" || ours + 0 != part / whole }
    NR > 1 && ($1 != $6 || $2 != $7 || $3 != $8 || differs($4, $12 + $13, $11 + $12 + $13 + $14) ||
               differs($5, $13 - $12, $12 + $13)) { print "gc_bench: the values differ: " $0; failed = 1; exit }
    END { exit failed || NR < 2 }' >&2
}

start_table
versus 'windows of 1,000' 'bedtools nuc' 10 'sigmill gc -j 2 --size 1000 x.fa >ours.tsv' \
  'bedtools nuc -fi x.fa -bed windows.bed >theirs.tsv'
expect_same_values
echo
measure 'windows of 1,000' sigmill gc -j 2 --size 1000 x.fa
