import { h } from '../common/dom.js';

/** Asks before something that cannot be undone. Escape declines, and so does the button that has the focus. */
export function confirmed(question: string, consequence: string, verb: string): Promise<boolean> {
  const dialog: HTMLDialogElement = h(
    'dialog',
    { class: 'panel', 'aria-label': question },
    h('h2', {}, question),
    h('p', { class: 'muted' }, consequence),
    h(
      'div',
      { class: 'row' },
      h('button', { autofocus: true, onclick: () => dialog.close() }, 'Cancel'),
      h('button', { class: 'primary', onclick: () => dialog.close('yes') }, verb),
    ),
  );
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === 'yes');
    });
  });
}
