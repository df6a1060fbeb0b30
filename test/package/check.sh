#!/usr/bin/env bash
# Installs the package outside the checkout and uses it as a user would.
#   check.sh        from `npm pack` of the current build
#   check.sh git    from a git+file:// URL of the last commit, which may compile SQLite and take some minutes
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cd "$work"
cp "$here/consumer.ts" .
echo '{ "private": true, "type": "module", "allowScripts": { "better-sqlite3": true } }' > package.json
tools=(typescript@6.0 @types/node@20 express@5)

if [ "${1:-}" = git ]; then
  npm install --loglevel=error "git+file://$root" "${tools[@]}"
else
  (cd "$root" && npm pack --ignore-scripts --loglevel=error --pack-destination "$work" >/dev/null)
  npm install --ignore-scripts --prefer-offline --loglevel=error ./directline-relay-*.tgz "${tools[@]}"
  # Bundled, so that a user's `npm ci` does not run node-gyp on it.
  test -d node_modules/directline-relay/node_modules/better-sqlite3-13/prebuilds
  # Node before 22.14 needs better-sqlite3 12 compiled. That takes minutes, so the checkout's build is reused.
  if [ "$(node -p process.versions.napi)" -lt 10 ]; then
    cp -r "$root/node_modules/better-sqlite3/build" node_modules/better-sqlite3/
  fi
fi

npx directline-relay demo </dev/null
npx directline-relay init --provider twilio </dev/null
grep -q 'provider: twilio' relay.yaml
npx tsc --strict --module nodenext --target es2023 --types node consumer.ts
node consumer.js
