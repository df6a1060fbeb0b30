import type { Citation } from '../markdown/references.js';
import { objectOf, objectsOf, textOf, type Json } from './json.js';

const MAX_CITATIONS = 200;

const isA = (kind: string) => (entity: Json) =>
  entity['@type'] === kind || entity.type === `https://schema.org/${kind}`;

/** The sources in an activity's entities: the `citation` of a schema.org Message, then any Claim that stands alone. */
export function readCitations(entities: unknown[] | undefined): Citation[] {
  const all = objectsOf(entities);
  const listed = all.filter(isA('Message')).flatMap(({ citation }) => objectsOf([citation].flat()));
  return [...listed, ...all.filter(isA('Claim'))].slice(0, MAX_CITATIONS).map((claim, index) => {
    const appearance = objectOf(claim.appearance);
    const id = textOf(claim['@id']);
    const implied = /^cite:(\d+)$/.exec(id ?? '')?.[1] ?? (index < listed.length ? String(index + 1) : undefined);
    return {
      id,
      position: textOf(claim.position) ?? implied,
      name: textOf(appearance.name) ?? textOf(claim.name),
      url: textOf(appearance.url) ?? textOf(claim.url),
    };
  });
}
