#!/bin/sh
# Prints the page with the given WebAssembly file inside it. A page that is opened from a file may
# not fetch another one.
set -eu
page="$(dirname "$0")/page.html"
sed '/MODULE IN BASE64/,$d' "$page"
base64 < "$1"
sed '1,/MODULE IN BASE64/d' "$page"
