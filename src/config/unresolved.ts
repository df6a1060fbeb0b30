import type { ErrorCollector } from './error-collector.js';
import { isMap, type Path } from './tree.js';

// A host that cannot fetch a secret may pass on the reference to it. Anyone can guess that text, so it must not be used.

const REFERENCES: readonly [RegExp, source: string][] = [
  [/^@Microsoft\.(KeyVault|AppConfiguration)\(/i, 'Azure App Service'],
  [/^https:\/\/[\w-]+\.vault\.azure\.net\/secrets\//i, 'Azure'],
  [/^(secretref|keyvaultref):/i, 'Azure Container Apps'],
  [/^\{\{resolve:(secretsmanager|ssm)|^arn:aws[\w-]*:(secretsmanager|ssm):/, 'AWS'],
  [/^sm:\/\/|^projects\/[^/]+\/secrets\/[^/]+\/versions\//, 'Google Secret Manager'],
  [/^op:\/\/[^/]+\/[^/]+\//, '1Password'],
  [/^vault:[\w/-]+#\w/, 'Vault'],
  [/^ENC\[AES256_GCM,/, 'SOPS'],
];
/** What is left of a variable that a shell, Kubernetes or a pipeline did not fill in. Other settings may look so. */
const VARIABLE = /^(\$\([\w.-]+\)|\{\{.+\}\}|\$\{.+\}|\$[A-Z][A-Z\d]*_[A-Z\d_]+|%[A-Z_][A-Z\d_]*%|#\{[\w.-]+\}#?)$/;
const SECRET_KEY = /secret|token$|password|key$/i;
/** Deep enough for a list of a provider's keys, and short of a `notify` body's own data. */
const MAX_DEPTH = 4;

export function refuseUnresolved(value: unknown, errors: ErrorCollector, path: Path = []): void {
  if (typeof value === 'string') {
    const key = path.findLast((step) => typeof step === 'string') ?? '';
    // Docker's `--env-file` keeps quotes.
    const text = value.trim().replace(/^(["'])(.*)\1$/, '$2');
    const source = REFERENCES.find(([pattern]) => pattern.test(text))?.[1];
    if (source)
      errors.add(
        path,
        `holds a reference that ${source} did not resolve. Check that the secret exists, and that this app may read it.`,
      );
    else if (SECRET_KEY.test(key) && VARIABLE.test(text))
      errors.add(path, 'holds the name of a variable in place of its value. Check what sets it.');
  } else if (path.length < MAX_DEPTH && (Array.isArray(value) || isMap(value))) {
    for (const [key, item] of Object.entries(value))
      refuseUnresolved(item, errors, [...path, Array.isArray(value) ? Number(key) : key]);
  }
}
