// The page's building blocks. Every string becomes a text node, so no name is ever read as markup.

/** Makes an element from 'tag.class.class', optional properties, and children. */
export function h(spec, ...children) {
  const [tag, ...classes] = spec.split('.');
  const element = document.createElement(tag || 'div');
  element.classList.add(...classes);
  if (children[0]?.constructor === Object) Object.assign(element, children.shift());
  element.append(...children.flat().filter(child => child != null && child !== false));
  return element;
}

/** Leaves the old content alone if the new is the same, so that a refresh takes no click or selection away. */
export function fill(parent, ...children) {
  const fresh = h('', ...children);
  if (fresh.innerHTML !== parent.innerHTML) parent.replaceChildren(...fresh.childNodes);
}

export const card = (title, ...children) => h('section.card', h('h2', title), ...children);
export const badge = (text, tone) => h(tone ? 'span.badge.' + tone : 'span.badge', text);
export const link = (text, ...route) => h('a', { href: '#' + route.map(encodeURIComponent).join('/') }, text);
export const when = time => new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'medium' });
export const ms = value => (value == null ? '–' : value.toFixed(value < 10 ? 1 : 0) + ' ms');
export const percent = share => (share == null ? '–' : (100 * share).toFixed(1) + ' %');

export function table(columns, items, empty) {
  if (!items.length) return h('p.empty', empty);
  return h('table',
    h('thead', h('tr', Object.keys(columns).map(name => h('th', name)))),
    h('tbody', items.map(item => h('tr', Object.values(columns).map(cell => h('td', cell(item)))))));
}

export function report(failure) {
  Object.assign(document.getElementById('trouble'), { hidden: !failure, textContent: failure?.message ?? '' });
}

const refresh = () => dispatchEvent(new Event('refresh'));

export function button(text, action, classes = '') {
  const run = () => Promise.resolve().then(action).then(refresh, failure => ask(failure.message));
  return h('button' + classes, { type: 'button', onclick: run }, text);
}

/** A field is {name, label, value, type, options}. A failure of `submit` shows in the form, which keeps what was typed. */
export function form(title, fields, verb, submit, ...extras) {
  const error = h('p.error');
  const input = ({ label, options, ...field }) => h('label', label ?? field.name, options
    ? h('select', { name: field.name }, options.map(text => h('option', { selected: text === field.value }, text)))
    : h('input', field));
  const onsubmit = event => {
    event.preventDefault();
    submit(Object.fromEntries(new FormData(event.target))).catch(failure => { error.textContent = failure.message; });
  };
  return h('form.stack', { onsubmit }, h('h3', title), h('.fields', fields.map(input)), error,
    h('.row', verb && h('button.primary', verb), extras));
}

export function ask(title, fields = [], verb, submit) {
  const dialog = h('dialog', { onclose: () => dialog.remove() });
  const done = async values => {
    await submit(values);
    dialog.close();
    refresh();
  };
  dialog.append(form(title, fields, verb, done, button(verb ? 'Cancel' : 'Close', () => dialog.close())));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
