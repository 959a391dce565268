# shellcheck shell=bash
# What the checks of the ways to install share. Source this from the repository's root.

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

expect() { [ "$1" = "$2" ] || { echo "got $1, want $2" >&2; exit 1; }; }

# answers DIR runs the main job, and one of each other plugin, with nothing but the programs in DIR.
answers() (
  cd "$scratch"
  printf 'x,y,r\n0,0,1\n3,4,1\n6,8,1\n' >line.csv
  last() { env -i "$1/geohost" -q "${@:2}" | tail -n 1; }
  expect "$(last "$1" kth line.csv -k 3)" 2,3,10,10,10,0
  expect "$(last "$1" kth line.csv -k 3 --radius-col r)" 2,3,9,9,9,0
  expect "$(last "$1" density line.csv -k 3 --measure sum)" 2,125,125,125
  expect "$(last "$1" kcenter line.csv -k 2)" 2,2,5,0,6,8
  echo "ok: $("$1/geohost" version), in ${1#"$scratch"/}"
)

# snapshot DIR makes a repository of the files as they are now, whether or not they are committed.
snapshot() {
  git init -q "$1"
  git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$1"
  git -C "$1" add --all
  git -C "$1" -c user.name=ci -c user.email=ci@localhost commit -qm snapshot
}

# cross TARGET [CHECK...] makes the target for the other platforms, and runs CHECK with the platforms of each batch.
cross() {
  # This shares its compiled packages with .ci/same-bits.
  make "$1" VERSION=ci PLATFORMS=linux/arm64
  [ $# = 1 ] || "${@:2}" linux/arm64
  # These are never run, so they need no optimising and no bounds checks. Packages, not their functions, share the cores.
  local others=({darwin,windows}/{amd64,arm64})
  GOFLAGS="'-gcflags=all=-N -l -B -c=1 -dwarf=false'" make "$1" VERSION=ci PLATFORMS="${others[*]}"
  [ $# = 1 ] || "${@:2}" "${others[@]}"
}
