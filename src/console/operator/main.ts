import { h, setChildren } from '../common/dom.js';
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

function askForToken(errorMessage?: string): void {
  document.title = 'Sign in · directline-relay';
  setChildren(root, signInPage(signIn, errorMessage));
  root.querySelector('input')?.focus();
}

async function signIn(token: string): Promise<string | undefined> {
  // An HTTP header cannot hold such characters.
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
  const current = (session = new AbortController());
  const signOut = (errorMessage?: string) => {
    if (current.signal.aborted) return;
    current.abort();
    sessionStorage.removeItem(TOKEN_KEY);
    askForToken(errorMessage);
  };
  sessionStorage.setItem(TOKEN_KEY, token);
  const api = new Api(token, () => signOut('The admin token has changed. Sign in again.'));
  setChildren(root, ...shell(api, new Monitor(api, status, current.signal), () => signOut(), current.signal));
  root.querySelector('h1')?.focus();
}

/** The simulator's link brings the demo's token in the fragment, which a browser never sends to a server. */
function tokenInLink(): string | undefined {
  const token = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  if (token) history.replaceState(null, '', '#/');
  return token;
}

const savedToken = tokenInLink() ?? sessionStorage.getItem(TOKEN_KEY);
const errorMessage = savedToken ? await signIn(savedToken) : undefined;
if (!savedToken || errorMessage) askForToken(errorMessage);
