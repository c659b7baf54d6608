// Finding accounts.
import { download, get } from './api.js';
import { standing } from './accounts.js';
import { ask, button, duration, fill, h, link, playerLink, searchBox, table } from './dom.js';

const LISTED = 100;

const exportUsage = () => ask('Export the play time of these days (UTC)',
  [{ name: 'from', label: 'From', type: 'date' }, { name: 'to', label: 'To', type: 'date' }],
  'Export', days => download('/usage?' + new URLSearchParams(days)));

/** @param {Stage} stage */
export function players(stage, text = '') {
  const list = h('');
  const search = searchBox('player', 'Any part of a name, or an account id', text);
  search.autofocus = true;
  stage.show(h('section.card.stack', h('.row', search, button('Export usage', exportUsage, '.admin-only')), list));
  stage.every(10_000, async () => {
    const asked = search.value;
    /** @type {Player[]} */
    const found = await get('/players', { q: asked });
    if (asked !== search.value || stage.signal.aborted) return;
    history.replaceState(null, '', '#players/' + encodeURIComponent(asked));
    fill(list, table(found, {
      Name: player => playerLink({ account: player.id, name: player.name }),
      Account: player => player.id,
      Login: player => player.kind,
      World: player => player.world && link(player.world, 'live', player.world),
      Played: player => duration(player.playedSeconds),
      Standing: standing,
    }, asked ? 'No account matches.' : 'There is no account yet.'),
    found.length === LISTED && h('p.empty', `These are the first ${LISTED}. Type more to narrow them down.`));
  });
}
