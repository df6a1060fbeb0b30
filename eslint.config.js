import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Imports point one way. Each folder of src/ lists the other folders that it may use. */
const mayImport = {
  cli: ['cards', 'config', 'directline', 'http', 'relay', 'store', 'telemetry', 'translate'],
  http: ['cards', 'config', 'relay', 'store', 'telemetry', 'translate'],
  relay: ['cards', 'config', 'directline', 'store', 'telemetry', 'translate'],
  translate: ['cards', 'config', 'directline'],
  cards: ['config', 'directline', 'translate'],
  config: [],
  store: ['cards', 'directline'],
  directline: [],
  telemetry: [],
  console: ['cli', 'http'],
  sandbox: [],
};
const folders = Object.keys(mayImport);

const forbid = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] });
const otherFolders = (folder, allowed) => ({
  regex: `^(\\.\\./)+(${folders.filter((other) => other !== folder && !allowed.includes(other)).join('|')})/`,
  message: `src/${folder} may import only: ${allowed.join(', ') || 'no other folder of src'}.`,
});
const noIo = {
  regex: '^(node:(fs|net|https?|child_process)|undici|ws|express|pg|better-sqlite3)',
  message: 'translate and cards do no I/O.',
};
const noAdapters = {
  regex: '/adapters/',
  message: 'The sandbox shares no code with the adapters, or one mistake would pass its own test.',
};
const typesOnly = {
  regex: '^\\.\\./(cards|directline)/',
  allowTypeImports: true,
  message: 'The store may import only their types.',
};
const serverTypesOnly = {
  regex: '^(\\.\\./)+(cli|http)/',
  allowTypeImports: true,
  message: "A page runs in the browser, so it may import only the server's types.",
};
const further = {
  store: [typesOnly],
  translate: [noIo],
  cards: [noIo],
  sandbox: [noAdapters],
  console: [serverTypesOnly],
};

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { 'no-undef': 'off' } },
  {
    files: ['src/**/*.ts', 'adapters/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['src/**/*.ts', 'adapters/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['env', 'argv', 'exit'].map((property) => ({ object: 'process', property, message: 'Only src/cli may.' })),
      ],
    },
  },
  { files: ['adapters/**/*.ts'], rules: forbid({ regex: '/src/', message: 'Adapters import nothing from src.' }) },
  folders.map((folder) => ({
    files: [`src/${folder}/**/*.ts`],
    rules: forbid(otherFolders(folder, mayImport[folder]), ...(further[folder] ?? [])),
  })),
  { files: ['src/cli/demo/**/*.ts'], rules: forbid(otherFolders('cli', [...mayImport.cli, 'sandbox'])) },
);
