// What operators have done.
import { get } from './api.js';
import { button, fill, h, link, searchBox, table, when } from './dom.js';

const PAGE = 200;

/** @param {AuditEntry} entry */
function changes(entry) {
  if (!entry.changes.length) return entry.detail;
  return entry.changes.map(({ name, from, to }) => h('', name, ': ', h('del', from || 'none'), ' → ', h('ins', to || 'none')));
}

/** @param {Stage} stage */
export function audit(stage, target = '', operator = '') {
  const list = h('');
  const filters = [searchBox('q', 'Any text'), searchBox('operator', 'Operator', operator), searchBox('action', 'Action, such as ban'),
    searchBox('target', 'World, mirror or "account 42"', target)];
  /** Where each page after the first begins. @type {number[]} */
  let pages = [];
  const query = () => ({ ...Object.fromEntries(filters.map(box => [box.name, box.value])), before: pages.at(-1) ?? '' });
  stage.show(h('section.card.stack', h('.row', { oninput: () => { pages = []; } }, filters), list));
  stage.every(5000, async () => {
    const asked = query();
    /** @type {AuditEntry[]} */
    const entries = await get('/audit', asked);
    if (JSON.stringify(asked) !== JSON.stringify(query())) return;
    fill(list, table(entries, {
      When: entry => when(entry.createdAt),
      Operator: entry => link(entry.operator, 'audit', '', entry.operator),
      Action: entry => entry.action,
      Of: entry => (entry.target.startsWith('account ') ? link(entry.target, 'player', entry.target.split(' ')[1]) : entry.target),
      Change: changes,
    }, filters.some(box => box.value) ? 'No entry matches.' : 'No operator has done anything yet.'),
    h('.row.pages', pages.length > 0 && button('Newer', () => pages.pop()),
      entries.length === PAGE && button('Older', () => pages.push(entries[PAGE - 1].id))));
  });
}
