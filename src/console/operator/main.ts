import { fill, h } from '../common/dom.js';
import { RequestError } from '../common/request.js';
import { messageOf } from '../common/toast.js';
import { Api, type Status } from './api.js';
import { Monitor } from './monitor.js';
import { shell } from './shell.js';
import { signInPage } from './sign-in.js';

/** Relays under different prefixes may share an origin. */
const TOKEN_KEY = `adminToken ${new URL(import.meta.url).pathname}`;
const WRONG_TOKEN = 'That is not the admin token.';

let session = new AbortController();
const root = h('div');
document.body.prepend(root);

function askForToken(trouble?: string): void {
  document.title = 'Sign in · directline-relay';
  fill(root, signInPage(signIn, trouble));
  root.querySelector('input')?.focus();
}

async function signIn(token: string): Promise<string | undefined> {
  // No header could carry it.
  if (/[^ -\xff]/.test(token)) return WRONG_TOKEN;
  try {
    openSession(token, await new Api(token).status());
    return undefined;
  } catch (error) {
    return error instanceof RequestError && error.status === 401 ? WRONG_TOKEN : messageOf(error);
  }
}

function openSession(token: string, status: Status): void {
  session.abort();
  const own = (session = new AbortController());
  const signOut = (trouble?: string) => {
    if (own.signal.aborted) return;
    own.abort();
    sessionStorage.removeItem(TOKEN_KEY);
    askForToken(trouble);
  };
  sessionStorage.setItem(TOKEN_KEY, token);
  const api = new Api(token, () => signOut('The admin token has changed. Sign in again.'));
  fill(root, ...shell(api, new Monitor(api, status, own.signal), () => signOut(), own.signal));
  root.querySelector('h1')?.focus();
}

/** The simulator's link brings the demo's token in the fragment, which a browser never sends to a server. */
function tokenInLink(): string | undefined {
  const token = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (token) history.replaceState(null, '', '#/');
  return token;
}

const known = tokenInLink() ?? sessionStorage.getItem(TOKEN_KEY);
const trouble = known ? await signIn(known) : undefined;
if (!known || trouble) askForToken(trouble);
