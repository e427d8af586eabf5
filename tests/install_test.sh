#!/usr/bin/env bash
# Uses sigmill as others get it, outside the checkout: from a moved install tree, from the Debian package and from a git
# URL, as a program and as a library. ./dev test-install builds what it needs, and starts it. With --quick, only the
# filters are built from the git URL.
set -euo pipefail
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
scratch=$(mktemp -d -t 'sigmill install.XXXXXX')
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
# To ccache, every scratch folder then looks the same.
export CCACHE_BASEDIR=$scratch
cp -r "$root/tests/consumer" consumer
jobs=$(nproc)
compiler=$(sed -n 's/^CMAKE_CXX_COMPILER:[A-Z]*=//p' "$root/build/CMakeCache.txt")

fail() {
  echo "install_test: $1" >&2
  exit 1
}

passed() { echo "install_test: $1 works (after $SECONDS s)"; }

quietly() { "$@" >"$scratch/log" 2>&1 || fail "$(cat "$scratch/log")"$'\n'"this failed: $*"; }

# Runs the sample jobs and all that needs a plugin with the program $1, and leaves the results in $2/out.
use_program() (
  local sigmill=$1 job
  mkdir "$2"
  find "$root/samples" -maxdepth 1 -type f -exec cp -t "$2" {} +
  cd "$2"
  for job in sound picture sequence; do quietly "$sigmill" run $job.toml; done
  quietly "$sigmill" compare gaussian --sigma 3 hills.png
  quietly "$sigmill" convert hills.png -o out/hills.bmp
  quietly "$sigmill" diff out/hills.bmp hills.png
  quietly "$sigmill" spectrum notes.wav -o out/plot.png
  [[ $("$sigmill" info out/plot.png) == *png*image* ]] || fail "$sigmill drew no plot"
)

# The same, and the results must be those of the build tree. Another SIMD level may round a sample differently.
expect_program() {
  rm -rf results
  use_program "$1" results
  quietly cmp {results,expected}/out/plasmid-sites.tsv
  quietly "$1" diff {results,expected}/out/hills-clean.png
  quietly "$1" diff --relative 1e-4 {results,expected}/out/notes-in-room.wav
}

expect_consumer() {
  local expected='fft 10, convolution 1 3 5 7 4, median 3, matches 2, power 18446744073709551616, error caught' said
  said=$("$1")
  [[ $said == "$expected" ]] || fail "$1 said: $said"
}

expect_stages() {
  local said
  said=$("$1")
  [[ $said == '1 2 3 3 yxc, error caught' ]] || fail "$1 said: $said"
}

expect_files() {
  local file
  for file; do [[ -s $file ]] || fail "$file is missing"; done
}

configure_consumer() {
  quietly cmake -S consumer -B "$1" -G Ninja -DCMAKE_CXX_COMPILER="$compiler" "${@:2}"
}

test_installed_tree() {
  quietly cmake --install "$root/build" --prefix "$scratch/first"
  mv first moved
  expect_program "$scratch/moved/bin/sigmill"
  mkdir headers
  cp -r "$root"/{filters,pipeline}/include/sigmill headers
  quietly diff -r moved/include headers
  expect_files moved/share/{man/man1/sigmill.1,bash-completion/completions/sigmill,zsh/site-functions/_sigmill} \
    moved/share/fish/vendor_completions.d/sigmill.fish
  passed 'the moved tree'

  configure_consumer found -DCMAKE_PREFIX_PATH="$scratch/moved"
  grep -q "^sigmill_DIR:PATH=$scratch/moved/" found/CMakeCache.txt || fail 'find_package found another sigmill'
  quietly cmake --build found -j "$jobs"
  expect_consumer found/consumer
  expect_stages found/stages
  passed find_package

  # xargs undoes the escapes that pkg-config puts before spaces.
  local packages
  packages=$(dirname "$(find "$scratch/moved" -name sigmill.pc)")
  PKG_CONFIG_LIBDIR=$packages pkg-config --cflags --libs sigmill |
    quietly xargs "$compiler" -std=c++20 consumer/consumer.cpp -o by-pkg-config
  expect_consumer ./by-pkg-config
  PKG_CONFIG_LIBDIR=$packages pkg-config --cflags --libs sigmill-pipeline |
    quietly xargs "$compiler" -std=c++20 consumer/stages.cpp -o stages-by-pkg-config
  LD_LIBRARY_PATH=$packages/.. expect_stages ./stages-by-pkg-config
  passed pkg-config
}

test_package() {
  local deb=("$root"/build/sigmill_*.deb) depends recommends library
  dpkg-deb --extract "${deb[0]}" unpacked
  expect_program "$scratch/unpacked/usr/bin/sigmill"
  expect_files unpacked/usr/share/{man/man1/sigmill.1.gz,zsh/vendor-completions/_sigmill}
  depends=$(dpkg-deb --field "${deb[0]}" Depends)
  recommends=$(dpkg-deb --field "${deb[0]}" Recommends)
  for library in libtbb libsndfile; do
    [[ $depends == *$library* ]] || fail "the package does not depend on $library: $depends"
  done
  for library in libfftw3 libopencv-imgcodecs libavcodec libcfitsio libcairo fonts-dejavu; do
    [[ $recommends == *$library* && $depends != *$library* ]] || fail "the package must only recommend $library"
  done
  passed 'the package'
}

# A repository of the files as they are now, committed or not.
make_origin() {
  git init --quiet --bare --initial-branch=main origin.git
  local git=(git -C "$root" --git-dir="$scratch/origin.git" --work-tree=. -c user.name=test -c user.email=)
  "${git[@]}" add --all
  "${git[@]}" commit --quiet --no-gpg-sign --no-verify --message=snapshot
}

# One build serves twice, and is unoptimised and scalar to save time: the filters alone, then the program on top.
test_clone() {
  make_origin
  # All that CMake can find is Highway's headers.
  mkdir -p bare/usr/include
  ln -s "$(sed -n 's/^HWY_INCLUDE_DIR:PATH=//p' "$root/build/CMakeCache.txt")/hwy" bare/usr/include/
  configure_consumer fetched -DORIGIN="file://$scratch/origin.git" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG= \
    -DCMAKE_UNITY_BUILD=ON -DSIGMILL_HWY_TARGETS=HWY_SCALAR \
    -DCMAKE_FIND_ROOT_PATH="$scratch/bare" -DCMAKE_FIND_ROOT_PATH_MODE_{INCLUDE,LIBRARY,PACKAGE}=ONLY \
    -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON
  quietly cmake --build fetched -j "$jobs"
  expect_consumer fetched/consumer
  local command
  command=$(ninja -C fetched -t commands consumer | grep -e ' -c .*/consumer\.dir/')
  [[ $command != *' -'[WwfD]* && $command != */include_roots/* ]] || fail "our flags reach the consumer: $command"
  [[ ! -e fetched/compile_commands.json ]] || fail "our settings reach the consumer's build"
  quietly cmake --install fetched --prefix "$scratch/theirs"
  [[ ! -e theirs ]] || fail "our files reach the consumer's install tree"
  passed 'FetchContent, with the filters alone,'
}

test_program_of_clone() {
  configure_consumer fetched -DSIGMILL_PROGRAM=ON -DFETCHCONTENT_FULLY_DISCONNECTED=ON -U 'CMAKE_FIND_ROOT_PATH*' \
    -U 'CMAKE_DISABLE_FIND_*'
  quietly cmake --build fetched -j "$jobs" --target sigmill stages
  expect_program "$scratch/fetched/_deps/sigmill-build/bin/sigmill"
  expect_stages fetched/stages
  passed 'the program and the pipeline from the clone'
}

use_program "$root/build/bin/sigmill" expected
test_installed_tree
test_package
test_clone
[[ ${1:-} == --quick ]] || test_program_of_clone
