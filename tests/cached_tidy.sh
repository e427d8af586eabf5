#!/usr/bin/env bash
# cached_tidy.sh TREE [PATTERN]: runs clang-tidy on the units of a build tree, or on those whose paths match, but not on
# one that has passed with the same input. A pass is an empty file in the user's cache, named by a hash of all that the
# verdict depends on. The checkout's path is left out of the hash, so that all clones share the passes.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tree=$1
pattern=${2:-}
passes=${XDG_CACHE_HOME:-$HOME/.cache}/sigmill/clang-tidy
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$passes"
find "$passes" -type f -mtime +30 -delete
settings=$(clang-tidy-22 --version | grep -v 'Host CPU' && cat "$root/.clang-tidy" "${BASH_SOURCE[0]}")

# key_of UNIT INCLUDED...: whole files are hashed, not preprocessed text, because NOLINT stands in comments.
key_of() {
  local command contents
  # CMake writes a unit's command on the line before its name.
  command=$(grep -F -B 1 "\"file\": \"$1\"" "$tree/compile_commands.json") || return
  contents=$(b2sum "$@") || return
  printf '%s\n' "$settings" "${command//"$root"/}" "${contents//"$root"/}" | b2sum --length=256 | cut -d ' ' -f 1
}

# check LIST: the list names a unit and then all that it includes.
check() {
  local files key said status=0
  mapfile -t files <"$1"
  key=$(key_of "${files[@]}") || { echo "cached_tidy: cannot hash the input of ${files[0]}"; return 1; }
  if [[ -e $passes/$key ]]; then
    touch "$passes/$key"
    return
  fi
  echo "clang-tidy ${files[0]#"$root"/}"
  said=$(clang-tidy-22 -p "$tree" --config-file="$root/.clang-tidy" --quiet "${files[0]}" 2>&1) || status=1
  grep -Ev '^([0-9]+ warnings? generated\.)?$' <<<"$said" || true
  # After an edit during the run, it is unknown which text has passed.
  if ((status == 0)) && [[ $(key_of "${files[@]}") == "$key" ]]; then touch "$passes/$key"; fi
  return $status
}

clang-scan-deps-19 -compilation-database "$tree/compile_commands.json" -j "$(nproc)" >"$scratch/rules"
units=0
# shellcheck disable=SC2162 # The rules are make's: backslashes join their lines and escape their spaces.
while read -a rule; do
  [[ ${rule[1]} =~ $pattern ]] || continue
  units=$((units + 1))
  printf '%s\n' "${rule[@]:1}" >"$scratch/$units.list"
done <"$scratch/rules"
((units > 0)) || { echo 'cached_tidy: no unit was found'; exit 1; }

export root tree passes settings
export -f key_of check
printf '%s\0' "$scratch"/*.list | xargs -0 -n 1 -P "$(nproc)" bash -uo pipefail -c 'check "$@"' -
echo "clang-tidy: all $units units pass"
