// Records the public surface of a built checkout as a release: npx tsx test/release/record.ts NAME [FOLDER]
import { resolve } from 'node:path';
import { writeSnapshot } from './snapshot.js';
import { surfaceOf } from './surface/index.js';
import { exampleSettings } from './surface/settings.js';
import { fixtureHashes, migrationStatements } from './surface/store.js';

const [release, folder = '.'] = process.argv.slice(2);
if (!release) {
  console.error('Usage: npx tsx test/release/record.ts NAME [FOLDER]');
  process.exit(2);
}

const root = resolve(folder);
const surface = {};
for (const [name, { describe }] of Object.entries(surfaceOf(root))) surface[name] = await describe();

const file = await writeSnapshot(release, {
  surface,
  examples: exampleSettings(root),
  migrations: {
    sqlite: await migrationStatements(root, 'sqlite'),
    postgres: await migrationStatements(root, 'postgres'),
  },
  fixtures: fixtureHashes(root),
});
console.log(`Wrote ${file}`);
