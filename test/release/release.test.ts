import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { breakingChanges } from './compare.js';
import { readSnapshots } from './snapshot.js';
import { surfaceOf } from './surface/index.js';
import { fixtureHashes, migrationStatements } from './surface/store.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const snapshots = readSnapshots();
const current = surfaceOf(root);

test('the first release is recorded', () => {
  expect(snapshots.map(({ release }) => release)).toContain('1dd8c35');
});

describe.each(snapshots)('release $release', ({ surface, migrations, fixtures }) => {
  test.each(Object.keys(surface))('nothing is lost from its %s', { timeout: 120_000 }, async (name) => {
    const section = current[name];
    expect(breakingChanges(surface[name], await section.describe(), section.direction, name)).toEqual([]);
  });

  test.each(Object.entries(migrations))('its migrations for %s are unchanged, and come first', async (dialect, sql) => {
    expect((await migrationStatements(root, dialect)).slice(0, sql.length)).toEqual(sql);
  });

  test('the stores that it wrote are unchanged', () => {
    expect(fixtureHashes(root)).toMatchObject(fixtures);
  });
});
