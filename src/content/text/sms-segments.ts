import { createRequire } from 'node:module';
import type * as Calculator from 'sms-segments-calculator';

/** Letters, digits and punctuation that take one septet each, which most messages keep to. */
const ONE_SEPTET_ASCII = /^[\n\r -@A-Z_a-z]*$/;
const SEPTETS = { alone: 160, perPart: 153 };

let calculator: typeof Calculator | undefined;

/** What an SMS is billed as. */
export function countSegments(text: string): { encoding: string; segments: number } {
  if (ONE_SEPTET_ASCII.test(text)) {
    return { encoding: 'GSM-7', segments: text.length <= SEPTETS.alone ? 1 : Math.ceil(text.length / SEPTETS.perPart) };
  }
  calculator ??= createRequire(import.meta.url)('sms-segments-calculator') as typeof Calculator;
  const { encodingName, segmentsCount } = new calculator.SegmentedMessage(text);
  return { encoding: encodingName, segments: segmentsCount };
}
