// Finding accounts, and acting on them.
import { call, download, get } from './api.js';
import { ask, badge, button, fill, h, link, table, when } from './dom.js';

const BAN_HOURS = { 'for good': 0, '1 hour': 1, '1 day': 24, '7 days': 168, '30 days': 720 };

export function banButton(account, name, banned) {
  const path = `/players/${account}/ban`;
  const fields = [
    { name: 'reason', label: 'The reason, which the player sees', required: true },
    { name: 'length', label: 'How long', options: Object.keys(BAN_HOURS) },
  ];
  const ban = ({ reason, length }) =>
    call('PUT', path, { reason, until: BAN_HOURS[length] ? new Date(Date.now() + BAN_HOURS[length] * 3_600_000) : null });
  return banned
    ? button('Pardon', () => call('DELETE', path), '.admin-only')
    : button('Ban', () => ask(`Ban ${name}`, fields, 'Ban', ban), '.danger.admin-only');
}

function entitle(player) {
  ask(`How long may ${player.name} play? With neither field, freely.`, [
    { name: 'until', label: 'Paid until the start of (UTC)', type: 'date', value: player.paidUntil?.slice(0, 10) ?? '' },
    { name: 'minutes', label: 'Minutes left', type: 'number', min: 0, value: player.minutesLeft ?? '' },
  ], 'Save', ({ until, minutes }) => call('PUT', `/players/${player.id}/entitlement`,
    { paidUntil: until ? new Date(until) : null, minutesLeft: minutes ? Number(minutes) : null }));
}

function standing(player) {
  if (player.banReason) return [badge(player.bannedUntil ? 'banned until ' + when(player.bannedUntil) : 'banned', 'bad'), ' ', player.banReason];
  const paid = [player.paidUntil && 'paid until ' + when(player.paidUntil), player.minutesLeft != null && `${player.minutesLeft} min left`];
  return paid.filter(Boolean).join(', ') || h('span.dim', 'plays freely');
}

const exportUsage = () => ask('Export the play time of these days (UTC)',
  [{ name: 'from', label: 'From', type: 'date' }, { name: 'to', label: 'To', type: 'date' }],
  'Export', days => download('/usage?' + new URLSearchParams(days)));

export function players(stage, text = '') {
  const list = h('');
  const search = h('input.grow', {
    type: 'search', value: text, placeholder: 'The start of a name, or an account id', ariaLabel: 'Search',
    oninput: () => dispatchEvent(new Event('refresh')),
  });
  stage.show(h('section.card.stack', h('.row', search, button('Export usage', exportUsage, '.admin-only')), list));
  stage.every(5000, async () => {
    const asked = search.value;
    const found = await get('/players?q=' + encodeURIComponent(asked));
    if (asked !== search.value) return;
    fill(list, table({
      Account: player => player.id,
      Name: player => player.name,
      Login: player => player.kind,
      World: player => player.world && link(player.world, 'live', player.world),
      Played: player => `${Math.floor(player.playedSeconds / 60)} min`,
      Standing: standing,
      '': player => h('.row.admin-only',
        button('Entitle', () => entitle(player)),
        button('Export', () => download(`/players/${player.id}/export`)),
        banButton(player.id, player.name, player.banReason),
        button('Delete', () => ask(`Delete ${player.name}, with its avatars and its usage? This cannot be undone.`, [],
          'Delete', () => call('DELETE', '/players/' + player.id)), '.danger')),
    }, found, asked ? 'No account matches.' : 'There is no account yet.'));
  });
}
