/**
 * All text that the relay itself sends. A channel can replace any of it.
 * The defaults keep to GSM-7, since one other character makes a whole SMS cost twice as much.
 */
export const defaultPhrases = {
  undelivered: 'Sorry, your message could not be delivered. Please try again.',
  fileUnavailable: 'A file could not be sent.',
  correction: 'Correction:',
  cardUnavailable: 'A card could not be shown here.',
  /** Struck-out words, where a channel cannot format them. */
  crossedOut: '(crossed out: {text})',
  shortened: 'The rest of this message was too long to send.',

  // Keywords that a customer types, in any letter case. Commas separate alternatives, and the first is the one shown.
  // An alternative that always opts out, such as STOP, is left out on SMS.
  skip: 'Skip',
  back: 'Back',
  exit: 'Exit',
  /** Leaves a form and goes to the bot, as other short requests for a person do. */
  person: 'Agent',
  more: 'More',
  none: 'None',
  yes: 'Yes, y, yeah, yep, ok, true',
  no: 'No, n, nope, false',
  and: 'and',
  today: 'today',
  tomorrow: 'tomorrow',
  yesterday: 'yesterday',
  noon: 'noon, midday',
  midnight: 'midnight',

  // Menus
  choose: 'Please choose:',
  listOpener: 'Options',
  replyWithNumber: 'Reply with a number.',
  replyWithNumbers: 'Reply with one or more numbers, like 1, 2.',
  replyWithLetter: 'Reply with a letter.',
  replyWithLetters: 'Reply with one or more letters, like A, B.',
  pageHint: 'Showing {from}-{to} of {total}. Reply {more} for more, or type a word to search.',
  matches: 'Matches for "{search}":',
  backToMenuHint: 'Reply {back} for the earlier options.',
  /** In place of a label or a keyword that would opt the customer out if it were typed alone. */
  safeLabel: 'Choose {label}',

  // Forms
  question: '({number}/{total}) {question}',
  formAsks: 'This form will ask:',
  unlabelled: 'Your answer:',
  formHint: 'At any point, reply {back} to go back or {exit} to leave.',
  skipHint: 'Reply {skip} to leave this out.',
  keepHint: 'Reply {skip} to keep: {value}',
  keepSecretHint: 'Reply {skip} to keep the present one.',
  noneHint: 'Reply {none} for none of these.',
  otherHint: 'Or type another answer.',
  exitHint: 'Reply {exit} to leave this form.',
  secretHint: 'Your answer will stay visible on your phone.',
  numberHint: 'Reply with a number.',
  dateHint: 'Reply with a date, like {example}.',
  timeHint: 'Reply with a time, like {example}.',
  between: 'From {min} to {max}.',
  atLeast: '{min} or more.',
  atMost: '{max} or less.',
  notBefore: '{min} or later.',
  notAfter: '{max} or earlier.',
  required: 'This question needs an answer.',
  mustAccept: 'This needs a yes to go on.',
  notAChoice: 'That is not one of the options.',
  notANumber: 'That is not a number. Please use digits only, like {example}.',
  unclearNumber: 'That number can be read in two ways. Please write {first} or {second}.',
  wrongWeekday: '{date} is a {weekday}. Please check the date.',
  unclearTime: 'That time can be read in two ways. Please write {first} or {second}.',
  notADate: 'That is not a full date.',
  unclearDate: 'That date can be read in two ways. Please write the month as a word.',
  notATime: 'That is not a clear time of day.',
  outOfRange: 'That is outside the allowed range.',
  tooLong: 'Please use at most {max} characters.',
  wrongFormat: 'That is not in the expected format.',
  formLeft: 'You have left the form. Your next message goes to the chat.',
  /** To the bot or the agent, above what was typed into a form that was not sent. */
  unfinishedForm: 'Unfinished form:',

  // Cards
  submit: 'Submit',
  details: 'Details',
  signIn: 'Sign in',
  unavailable: '{label} (not available)',
  tax: 'Tax',
  vat: 'VAT',
  total: 'Total',
  cannotPay: 'This cannot be paid here.',
  fileConsent: 'May we send you the file {name}?',
  accept: 'Accept',
  decline: 'Decline',
};

export type Phrases = Record<keyof typeof defaultPhrases, string>;
