// What an admin can do to an account, from any page that names one.
import { call, download, get } from './api.js';
import { ask, badge, button, edited, h, when } from './dom.js';

/** @type {Record<string, number>} */
const BAN_HOURS = { 'for good': 0, '1 hour': 1, '1 day': 24, '7 days': 168, '30 days': 720 };

/** @param {Player} player */
const banLength = player => (player.bannedUntil ? 'until ' + when(player.bannedUntil) : 'for good');

/** @param {Player} player */
function ban(player) {
  /** @type {Field[]} */
  const fields = [
    { name: 'reason', label: 'The reason, which the player sees', required: true, value: player.banReason ?? '' },
    { name: 'length', label: 'How long', options: Object.keys(BAN_HOURS) },
  ];
  if (player.banReason) fields.push({ name: 'shorten', label: `It is banned ${banLength(player)}. Shorten that?`, options: ['no', 'yes'] });
  ask(`Ban ${player.name}`, fields, 'Ban', ({ reason, length, shorten }) => call('PUT', `/players/${player.id}/ban`, {
    reason, shorten: shorten === 'yes', until: BAN_HOURS[length] ? new Date(Date.now() + BAN_HOURS[length] * 3_600_000) : null,
  }));
}

/** @param {number} account @returns {Promise<Player>} */
const current = account => get('/players/' + account);

/** @param {number} account */
export function banButton(account, banned = false) {
  return banned
    ? button('Pardon', () => call('DELETE', `/players/${account}/ban`), '.admin-only')
    : button('Ban', () => current(account).then(ban), '.danger.admin-only');
}

/** @param {Player} player */
function entitle(player) {
  const before = { lastPaidDay: player.lastPaidDay ?? '', minutesLeft: String(player.minutesLeft ?? '') };
  ask(`How long may ${player.name} play?`, [
    { name: 'lastPaidDay', label: 'The last paid day (UTC)', type: 'date', value: before.lastPaidDay },
    { name: 'minutesLeft', label: 'Minutes left', type: 'number', min: '0', value: before.minutesLeft },
  ], 'Save', values => call('PATCH', `/players/${player.id}/entitlement`,
    Object.fromEntries(Object.entries(edited(values, before)).map(([name, value]) => [name, value || null]))),
  h('p.dim', 'With both, either will do. With neither, it plays freely.'));
}

/** @param {Player} player */
export function standing(player) {
  if (player.banReason) return [badge('banned ' + banLength(player), 'bad'), ' ', player.banReason];
  const paid = [player.lastPaidDay && 'paid through ' + player.lastPaidDay, player.minutesLeft != null && `${player.minutesLeft} min left`];
  return paid.filter(Boolean).join(', ') || h('span.dim', 'plays freely');
}

/** @param {Player} player */
export const accountActions = ({ id, name, banReason }) => h('.row.admin-only',
  button('Entitle', () => current(id).then(entitle)),
  button('Export', () => download(`/players/${id}/export`)),
  banReason && button('Change the ban', () => current(id).then(ban)),
  banButton(id, Boolean(banReason)),
  button('Delete', () => ask(`Delete ${name}, with its avatars and its usage? This cannot be undone.`, [], 'Delete',
    () => call('DELETE', '/players/' + id).then(() => { location.hash = 'players'; })), '.danger'));
