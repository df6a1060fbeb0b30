type SmsKeyword = 'stop' | 'start' | 'help';

const keywords: Record<SmsKeyword, string[]> = {
  stop: [
    'STOP',
    'STOPALL',
    'UNSUBSCRIBE',
    'CANCEL',
    'END',
    'QUIT',
    'REVOKE',
    'OPTOUT',
    'REMOVE',
    'ARRET',
    'ARRÊT',
    'TD',
  ],
  // These undo an opt-out, and otherwise are ordinary words.
  start: ['START', 'UNSTOP', 'YES'],
  help: ['HELP', 'INFO'],
};
const consentByWord = new Map(
  Object.entries(keywords).flatMap(([consent, words]) => words.map((word) => [word, consent as SmsKeyword] as const)),
);

/** The SMS keyword that a text is, whatever its case, spacing or final punctuation. It must be the whole message. */
export function smsKeywordOf(text: string): SmsKeyword | undefined {
  const word = text.trim();
  return word.length > 20 ? undefined : consentByWord.get(word.toUpperCase().replace(/[\s-]|[.!]+$/g, ''));
}
