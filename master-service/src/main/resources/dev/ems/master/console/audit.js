// What operators have done.
import { get } from './api.js';
import { card, fill, h, link, table, when } from './dom.js';

const PAGE = 200;

export function audit(stage, before) {
  const list = h('');
  stage.show(card('Audit log', list));
  stage.every(5000, async () => {
    const entries = await get('/audit' + (before ? '?before=' + encodeURIComponent(before) : ''));
    fill(list, table({
      When: entry => when(entry.createdAt),
      Operator: entry => entry.operator,
      Action: entry => entry.action,
      Of: entry => (entry.target.startsWith('account ') ? link(entry.target, 'players', entry.target.split(' ')[1]) : entry.target),
      Detail: entry => entry.detail,
    }, entries, 'No operator has done anything yet.'), entries.length === PAGE && link('Older', 'audit', entries.at(-1).id));
  });
}
