import { replaceLookAlikes } from '../language/look-alikes.js';
import { mapOutsideLinks } from './find-links.js';

/** The default alphabet of 3GPP TS 23.038, with its extension table. */
const GSM_7 = /^[\n\r\f -_a-~£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà€]*$/;

/** The text with plain punctuation if that makes it GSM-7, and otherwise as it is. Links are never changed. */
export function foldToGsm(text: string): string {
  if (GSM_7.test(text) || !GSM_7.test(replaceLookAlikes(text))) return text;
  const folded = mapOutsideLinks(text, (part, links) => {
    const plain = replaceLookAlikes(part);
    if (plain === part) return part;
    // What kept a word apart from a link must still do so.
    const joinsBefore = links.before && !part.startsWith(plain.charAt(0)) && /^(?!["\s])\S{0,8}[\w[]/.test(plain);
    const joinsAfter = links.after && !part.endsWith(plain.slice(-1)) && /[\w.-]$/.test(plain);
    if (!plain) return links.before && links.after ? ' ' : '';
    return (joinsBefore ? ' ' : '') + plain + (joinsAfter ? ' ' : '');
  });
  return GSM_7.test(folded) ? folded : text;
}
