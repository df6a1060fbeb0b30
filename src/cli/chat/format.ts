import type { Choice, OutboundContent } from '../../../adapters/contract.js';

/** A channel message as text for a terminal. Buttons and list rows are numbered, so that they can be picked by key. */
export function formatMessage(content: OutboundContent): string {
  return stripControlCharacters(linesOf(content).filter(Boolean).join('\n'));
}

/** Untrusted text could otherwise send escape sequences to the terminal. */
export const stripControlCharacters = (text: string) => text.replace(/[^\P{Cc}\n\t]/gu, '');

function linesOf(content: OutboundContent): (string | undefined)[] {
  switch (content.type) {
    case 'text':
      return [content.text];
    case 'buttons':
      return [content.text, ...content.choices.map(formatChoice)];
    case 'list':
      return [content.text, `≡ ${content.opener}`, ...content.choices.map(formatChoice)];
    case 'file':
      return [`[${content.name ?? 'file'}, ${content.contentType}] ${shorten(content.url)}`, content.caption];
    case 'template':
      return [`[template ${content.name}]`, content.parameters.join(', ')];
  }
}

const formatChoice = ({ label, description }: Choice, index: number) =>
  `[${index + 1}] ${label}${description ? ` (${description})` : ''}`;

const shorten = (url: string) => (url.startsWith('data:') ? '(inline)' : url);
