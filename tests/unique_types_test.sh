#!/usr/bin/env bash
# unique_types_test.sh FOLDER...: fails if two files define a class, struct, union or enum of the same name in the same
# namespace. The linker would keep the inline members of only one, such as its destructor, and use them for both.
set -euo pipefail
ctags=$(command -v ctags-universal || command -v ctags || true)
[[ -n $ctags && $("$ctags" --version) == Universal* ]] || { echo 'Universal Ctags is missing'; exit 77; }

# Ctags gives each unnamed namespace or type a name that starts with __anon. Highway's macros would derail its parser.
types=$("$ctags" --quiet --options=NONE --recurse --language-force=C++ --exclude=CMakeLists.txt --kinds-C++=csug \
  -D 'HWY_BEFORE_NAMESPACE()=' -D 'HWY_AFTER_NAMESPACE()=' -D 'alignas(x)=' \
  -x --_xformat='%s::%N%{C++.specialization}	%F	%p' "$@" |
  awk -F '\t' '$1 !~ /__anon/ && $3 != "function" { print $1 "\t" $2 }' | LC_ALL=C sort -u)
[[ -n $types ]] || { echo 'no type was found'; exit 1; }
twice=$(awk -F '\t' '$1 == type { print type " is defined in " file " and in " $2 } { type = $1; file = $2 }' <<<"$types")
[[ -z $twice ]] || { echo "$twice"; exit 1; }
