// The page's building blocks. Every string becomes a text node, so no name is ever read as markup.

/** @param {Child} child @returns {(Node | string)[]} */
function nodes(child) {
  if (Array.isArray(child)) return child.flatMap(nodes);
  if (child == null || child === false) return [];
  return [typeof child === 'number' ? String(child) : child];
}

/**
 * Makes an element from 'tag.class.class', optional properties, and children.
 * @template {string} Spec
 * @param {Spec} spec @param {Child | Partial<ElementOf<Spec>>} [first] @param {Child[]} rest
 */
export function h(spec, first, ...rest) {
  const [tag, ...classes] = spec.split('.');
  const element = document.createElement(tag || 'div');
  element.classList.add(...classes);
  if (first?.constructor === Object) Object.assign(element, first);
  else rest.unshift(/** @type {Child} */ (first));
  element.append(...nodes(rest));
  return /** @type {ElementOf<Spec>} */ (element);
}

/** @param {string} selector */
export const element = selector => /** @type {HTMLElement} */ (document.querySelector(selector));

/** Names a control by its row and its words, which stay the same when the figures around it change. @param {Element} control */
const identity = control => `${control.closest('tr')?.cells[0].textContent} ${control.getAttribute('href') ?? control.textContent}`;

/**
 * Leaves the old content alone if the new is the same, and otherwise keeps the keyboard's place in it.
 * @param {HTMLElement} parent @param {Child[]} children
 */
export function fill(parent, ...children) {
  const fresh = h('', children);
  if (fresh.innerHTML === parent.innerHTML) return;
  const active = document.activeElement;
  const focused = active && active !== parent && parent.contains(active) ? identity(active) : null;
  parent.replaceChildren(...fresh.childNodes);
  const controls = /** @type {HTMLElement[]} */ (focused == null ? [] : [...parent.querySelectorAll('a, button')]);
  (controls.find(control => identity(control) === focused) ?? controls[0])?.focus({ preventScroll: true });
}

/** @param {string} title @param {Child[]} children */
export const card = (title, ...children) => h('section.card', h('h2', title), children);
/** @param {string} text @param {string} [tone] */
export const badge = (text, tone) => h(tone ? 'span.badge.' + tone : 'span.badge', text);
/** @param {Child} text @param {(string | number)[]} route */
export const link = (text, ...route) => h('a', { href: '#' + route.map(encodeURIComponent).join('/') }, text);
/** A name in another direction of writing must not turn the words around it. @param {{account: number, name: string}} player */
export const playerLink = ({ account, name }) => link(h('bdi', name), 'player', account);
/** @param {string} time */
export const when = time => new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'medium' });
/** @param {string} time */
export const clock = time => new Date(time).toLocaleTimeString([], { hourCycle: 'h23' });
/** @param {number | null} [value] */
export const ms = value => (value == null ? '–' : value.toFixed(value < 10 ? 1 : 0) + ' ms');
/** @param {number | null} [share] */
export const percent = share => (share == null ? '–' : (100 * share).toFixed(1) + ' %');
/** @param {number} seconds */
export const duration = seconds => (seconds < 120 ? `${seconds} s` : `${Math.floor(seconds / 60)} min`);
/** @param {Record<string, Child>} figures */
export const tiles = figures => Object.entries(figures).map(([title, value]) => card(title, h('b', value)));
export const isAdmin = () => document.body.classList.contains('admin');

/**
 * On a narrow screen each row becomes a list, so every cell carries its column's name.
 * @template T @param {T[]} items @param {Record<string, (item: T) => Child>} columns @param {string} empty
 */
export function table(items, columns, empty) {
  if (!items.length) return h('p.empty', empty);
  const row = (/** @type {T} */ item) => h('tr', Object.entries(columns).map(([name, value]) => {
    const content = nodes(value(item)).filter(Boolean);
    const cell = h('td', content.length > 0 && h('', content));
    cell.dataset.column = name;
    return cell;
  }));
  return h('table', h('thead', h('tr', Object.keys(columns).map(name => h('th', name)))), h('tbody', items.map(row)));
}

/** @param {unknown} failure */
export const messageOf = failure => (failure instanceof Error ? failure.message : String(failure));

/** @param {unknown} failure null clears it */
export function report(failure) {
  Object.assign(element('#trouble'), { hidden: !failure, textContent: failure ? messageOf(failure) : '' });
}

export const refresh = () => dispatchEvent(new Event('refresh'));

/** @param {string} text @param {() => unknown} action */
export function button(text, action, classes = '') {
  const run = () => Promise.resolve().then(action).then(refresh, failure => ask(messageOf(failure)));
  return h('button' + classes, { onclick: event => { event.preventDefault(); run(); } }, text);
}

/** A box that refreshes its page once the typing pauses. @param {string} name @param {string} placeholder */
export function searchBox(name, placeholder, value = '') {
  let timer = 0;
  const oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 150);
  };
  return h('input.grow', { type: 'search', name, value, placeholder, ariaLabel: placeholder, oninput });
}

/**
 * A failure of `submit` shows in the form, which keeps what was typed.
 * @param {string} title @param {Field[]} fields @param {string | false} verb
 * @param {(values: Settings) => Promise<unknown>} submit @param {Child} [words] @param {Child} [extra]
 */
export function form(title, fields, verb, submit, words, extra) {
  const error = h('p.error', { role: 'alert' });
  const input = (/** @type {Field} */ { label, hint, options, ...field }) => h('label', label ?? field.name, options
    ? h('select', { name: field.name, disabled: !verb }, options.map(text => h('option', { selected: text === field.value }, text)))
    : h('input', { ...field, disabled: !verb }), hint && h('small', hint));
  const sheet = h('form.stack', h('h3', title), words, fields.length > 0 && h('.fields', fields.map(input)), error,
    h('.row.actions', verb && h('button.primary', verb), extra));
  sheet.onsubmit = event => {
    event.preventDefault();
    submit(/** @type {Settings} */ (Object.fromEntries(new FormData(sheet)))).catch(failure => {
      error.textContent = messageOf(failure);
      error.scrollIntoView({ block: 'center' });
    });
  };
  return sheet;
}

/**
 * @param {string} title @param {Field[]} fields @param {string | false} verb
 * @param {(values: Settings) => Promise<unknown>} submit @param {Child} [words]
 */
export function ask(title, fields = [], verb = false, submit = async () => {}, words = null) {
  const dialog = h('dialog', { ariaLabel: title, onclose: () => dialog.remove() });
  const done = async (/** @type {Settings} */ values) => {
    await submit(values);
    dialog.close();
    refresh();
  };
  dialog.append(form(title, fields, verb, done, words, button(verb ? 'Cancel' : 'Close', () => dialog.close())));
  document.body.append(dialog);
  dialog.showModal();
}

/** Only what was edited is sent, so that the rest stays as somebody else may have set it. @param {Settings} values @param {Settings} before */
export const edited = (values, before) => Object.fromEntries(Object.entries(values).filter(([name, value]) => value !== before[name]));
