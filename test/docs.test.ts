import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const inDocs = readdirSync('docs', { recursive: true }).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...inDocs.map((name) => join('docs', name))];

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pages)('every link and source path in %s exists', (page) => {
  const prose = proseOf(page).replace(/`[^`\n]*\]\([^`\n]*`/g, '');
  const brokenLinks = [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  const brokenPaths = [...prose.matchAll(/`((?:src|adapters|test|bench)\/[\w./-]*)`/g)].filter(
    ([, path]) => !existsSync(path),
  );
  expect([...brokenLinks, ...brokenPaths].map(([text]) => text)).toEqual([]);
});

test.each(['relay', 'content'])(
  'docs/architecture.md lists the layers of src/%s in the order that is enforced',
  async (folder) => {
    const { LAYERS } = await import('../.dependency-cruiser.js');
    const [, section] = new RegExp(`^### src/${folder}$(.*?)^#`, 'ms').exec(proseOf('docs/architecture.md'));
    const listed = [...section.matchAll(/^\| `([\w.-]+)\/?`/gm)].map(([, name]) => name);
    expect(listed).toEqual([LAYERS[folder].entry, ...LAYERS[folder].folders]);
    expect(listed.toSorted()).toEqual(readdirSync(`src/${folder}`).toSorted());
  },
);
