import type { DialogContext } from './turn.js';

/** The context in which a stored prompt is read and continued, so that a marker means what the customer saw. */
export function promptContext({ prompt, audience }: DialogContext): DialogContext {
  return { prompt, audience: { ...audience, legacyMarkers: prompt.markers === undefined } };
}
