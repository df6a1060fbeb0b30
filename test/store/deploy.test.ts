import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { loadSettings } from '../../src/config/load.js';
import { tempFolder } from '../support/stores.js';

const read = (name) => readFileSync(join(import.meta.dirname, '../../deploy', name), 'utf8');
const [configMap, deployment] = parseAllDocuments(read('kubernetes.yaml')).map((document) => document.toJS());

test.each([
  ['Compose', read('relay.yaml')],
  ['Kubernetes', configMap.data['relay.yaml']],
])("the %s example's settings load, on PostgreSQL and the port that it publishes", async (_, text) => {
  const file = join(tempFolder(), 'relay.yaml');
  writeFileSync(file, text);
  const settings = await loadSettings(file, {
    PUBLIC_URL: 'https://relay.example.com',
    DATABASE_URL: 'postgres://127.0.0.1:1/relay',
    DIRECT_LINE_SECRET: 'a-direct-line-secret',
    MESSAGEBIRD_ACCESS_KEY: 'an-access-key',
    MESSAGEBIRD_SIGNING_KEY: 'a-signing-key',
  });
  const [{ containerPort }] = deployment.spec.template.spec.containers[0].ports;
  expect(settings).toMatchObject({ store: { kind: 'postgres' }, server: { host: '0.0.0.0', port: containerPort } });
});
