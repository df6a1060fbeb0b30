import { brand, field, form, h, setChildren } from '../common/dom.js';

/** `signIn` returns the error to show if the token did not work. */
export function signInPage(signIn: (token: string) => Promise<string | undefined>, errorMessage?: string): HTMLElement {
  const input = h('input', { type: 'password', autocomplete: 'current-password', required: true });
  const alert = h('p', { class: 'bad', role: 'alert' }, errorMessage);
  const submit = async () => {
    setChildren(alert, await signIn(input.value.trim()));
    input.select();
  };
  return h(
    'main',
    { class: 'sign-in' },
    form(
      { class: 'panel stack' },
      () => void submit(),
      brand('Console'),
      h('h1', {}, 'Sign in'),
      field('Admin token', input),
      alert,
      h('button', { class: 'primary' }, 'Sign in'),
      h('small', { class: 'muted' }, "The token is adminToken in the relay's settings. Only this tab keeps it."),
    ),
  );
}
