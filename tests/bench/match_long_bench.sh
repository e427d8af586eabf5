#!/usr/bin/env bash
# Streams 4.4 billion generated bases, as one record, past a pattern of a million symbols, and then a tenth as many.
# Time per base and memory should not depend on the length. METHODS names the methods to run.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

generate=$root/build/tests/generate_bases
size=1000000
length=4400000000
# Where copies are planted, from 0: before 2^31, across it, across 2^32, and past it.
starts=(1000000000 $(((1 << 31) - size / 2)) $(((1 << 32) - size / 2)) 4350000000)
strands=(+ - + -)

"$generate" 0 $size | tr -d '\n' >copy+
rev copy+ | tr ACGT TGCA >copy-
{ echo '>million' && fold -w 10 copy+ | sed 's/.$/N/'; } >pattern.fa

# text DIVISOR: the record, with its length and the starts divided. It lists the copies in planted.bed.
text() {
  local i start written=0
  echo '>long'
  for i in "${!starts[@]}"; do
    start=$((starts[i] / $1))
    "$generate" $((i + 1)) $((start - written))
    cat "copy${strands[i]}"
    written=$((start + size))
    printf 'long\t%d\t%d\tmillion\t0\t%s\n' $start $written "${strands[i]}" >&3
  done 3>planted.bed
  "$generate" 99 $((length / $1 - written))
}

echo -e '| Method | Bases | Wall time | CPU time | CPU time per base | Peak memory |\n|---|---|---|---|---|---|'
for method in ${METHODS:-auto fft}; do
  for divisor in 10 1; do
    text $divisor | /usr/bin/time -o usage.txt -f '%e %U %S %M' \
      sigmill match -j 2 --method "$method" -f pattern.fa --bed - >found.bed
    diff planted.bed found.bed
    awk -v method="$method" -v bases=$((length / divisor)) '{
      printf "| %s | %.2f billion | %.1f s | %.1f s | %.2f ns | %.0f MB |\n", method, bases / 1e9, $1, $2 + $3,
        ($2 + $3) / bases * 1e9, $4 * 1.024 / 1000 }' usage.txt
  done
done
echo 'Every run found the four planted copies, and nothing else.'
