// better-sqlite3 13 ships its binaries and sets "gypfile": false, but npm drops that field whenever it writes the lock
// file. Without it `npm ci` runs node-gyp, and fails where Python or make is missing. package.json runs this after
// each install to put the field back. With --check it only reports.
// A user's lock file is out of reach, so the package is also bundled: npm reads a bundled package's own package.json.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const file = new URL('../package-lock.json', import.meta.url);
const lock = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
const entry = lock?.packages['node_modules/better-sqlite3-13'];

if (entry && entry.gypfile !== false) {
  if (process.argv.includes('--check')) {
    console.error('package-lock.json lacks "gypfile": false for better-sqlite3-13. Run: node .ci/keep-gypfile.js');
    process.exit(1);
  }
  entry.gypfile = false;
  writeFileSync(file, `${JSON.stringify(lock, null, 2)}\n`);
}
