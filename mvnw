#!/bin/sh
# Runs the Maven release that .mvn/wrapper/maven.properties pins, fetching it on first use.
set -eu

fail() {
	printf 'mvnw: %s\n' "$@" >&2
	exit 1
}

pinned() {
	sed -n "s/^$1=//p" "$(dirname "$0")/.mvn/wrapper/maven.properties" | tr -d '\r'
}

version=$(pinned version)
sha256=$(pinned sha256)
archive=apache-maven-$version-bin.tar.gz
dists=${MAVEN_USER_HOME:-$HOME/.m2}/wrapper/dists
home=$dists/apache-maven-$version-$(printf '%.12s' "$sha256")

fetch() {
	if [ -n "${MVNW_REPOURL:-}" ]; then
		url=${MVNW_REPOURL%/}/org/apache/maven/apache-maven/$version/$archive
		if command -v curl >/dev/null; then
			curl -fsSL -o "$archive" "$url"
		else
			wget -q -O "$archive" "$url"
		fi || fail "could not download $archive with curl or wget. Check MVNW_REPOURL."
	elif command -v mvn >/dev/null; then
		mvn -B -q org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy \
			"-Dartifact=org.apache.maven:apache-maven:$version:tar.gz:bin" -DoutputDirectory=. >&2 ||
			fail "the installed Maven could not fetch Maven $version. Check its settings, or set MVNW_REPOURL."
	else
		fail "Maven $version is not here yet, and there is nothing to fetch it with." \
			"Put any Maven 3.6.3 or later on the PATH, or set MVNW_REPOURL to the base URL of a Maven repository."
	fi
}

checksum() {
	if command -v sha256sum >/dev/null; then sha256sum "$1"; else shasum -a 256 "$1"; fi | cut -d ' ' -f 1
}

if [ ! -x "$home/bin/mvn" ]; then
	mkdir -p "$dists"
	(
		work=$(mktemp -d "$dists/fetch.XXXXXX")
		trap 'rm -rf "$work"' EXIT
		cd "$work"
		fetch
		[ "$(checksum "$archive")" = "$sha256" ] ||
			fail "$archive does not have the checksum in .mvn/wrapper/maven.properties, so it was not run."
		tar -xzf "$archive"
		[ -d "$home" ] || mv "apache-maven-$version" "$home"
	)
fi

exec "$home/bin/mvn" "$@"
