import { startPostgres } from './postgres.js';

export default async function setup(project) {
  const postgres = await startPostgres(['fsync=off', 'jit=off', 'autovacuum=off']);
  project.provide('postgresUrl', postgres.url);
  return () => postgres.stop();
}
