// Who may sign in.
import { call, get } from './api.js';
import { ask, badge, button, fill, h, link, table } from './dom.js';

/** @param {Operator[]} all @param {Operator} [operator] */
function put(all, operator) {
  /** @type {Field[]} */
  const fields = [
    { name: 'role', label: 'Role', options: ['viewer', 'admin'], value: operator?.role.toLowerCase() },
    { name: 'password', label: 'A new password, of 8 characters or more', type: 'password', autocomplete: 'new-password', required: true },
  ];
  if (!operator) fields.unshift({ name: 'name', label: 'Name', required: true, autocomplete: 'off' });
  ask(operator ? `Change ${operator.name}, who will be signed out` : 'New operator', fields, 'Save', async ({ name, role, password }) => {
    if (all.some(other => other.name === name)) throw new Error(`There is an operator named ${name} already.`);
    await call('PUT', '/operators/' + encodeURIComponent(operator?.name ?? name), { role: role.toUpperCase(), password });
  });
}

/** @param {Stage} stage */
export function operators(stage) {
  const list = h('');
  /** @type {Operator[]} */
  let all = [];
  stage.show(h('section.card.stack', h('.row',
    h('span.dim.grow', 'A viewer can look. An admin can also change things, and download recordings and personal data.'),
    button('New operator', () => put(all), '.primary.admin-only')), list));
  stage.every(5000, async () => {
    all = await get('/operators');
    fill(list, table(all, {
      Name: operator => link(operator.name, 'audit', '', operator.name),
      Role: operator => badge(operator.role.toLowerCase(), operator.role === 'ADMIN' ? 'warn' : undefined),
      '': operator => h('.row', button('Change', () => put(all, operator)),
        button('Remove', () => ask(`Remove ${operator.name}?`, [], 'Remove', () => call('DELETE', '/operators/' + operator.name)), '.danger')),
    }, "There is no operator yet, so only the keys' admin token signs in."));
  });
}
