// The public `directline-relay/cards`.

export type { Choice, OutboundContent } from '../../adapters/contract.js';
export type { Phrases } from '../config/phrases.js';
export type { Audience } from '../translate/audience.js';
export type { Rendered } from '../translate/outbound.js';
export { CardError } from './errors.js';
export { expandCard } from './expand.js';
export { type ChannelKind, presets } from './presets.js';
export { type Answered, answerPrompt, type CustomerInput, type Progress, type Prompt } from './prompt.js';
export { audienceFor, type PreviewOptions, renderCard } from './render.js';
export { type Finding, validateCard } from './validate.js';
