// Creating, changing and closing worlds.
import { call, get } from './api.js';
import { ask, badge, button, edited, fill, h, isAdmin, link, searchBox, table, when } from './dom.js';

const PAGE = 50;
const BOOLEAN = ['false', 'true'];
/** @type {Record<string, string[]>} */
const CHOICES = {
  exchange: ['open', 'stop-and-wait', 'lockstep', 'asynchronous', 'pipelined', 'semi-lock', 'neo'],
  'on-conviction': ['record', 'kick', 'ban'],
  'join-by-code': BOOLEAN,
  'check-every-update': BOOLEAN,
  'relay-only': BOOLEAN,
  'relay-after-bucket': BOOLEAN,
  'turns.basic-reveal': BOOLEAN,
};
/** @type {Record<string, string>} */
const TONES = { AWAKE: 'good', CLOSING: 'warn', FAILED: 'bad' };

/** @param {Settings} settings @param {(name: string) => Child} [hint] @returns {Field[]} */
const fields = (settings, hint) => Object.entries(settings).map(([name, value]) => ({ name, value, options: CHOICES[name], hint: hint?.(name) }));

/** @param {World} world */
const waiting = world => h('ul', Object.entries(world.pending).map(([name, value]) => h('li', `${name}: ${value} now, and then ${world.settings[name]}`)));

/** @param {World} world */
function restart(world) {
  ask(`Some settings of ${world.name} wait for a restart`, [], isAdmin() && 'Restart the world', () => call('POST', `/worlds/${world.name}/restart`),
    [waiting(world), h('p.dim', `It stops for a few seconds, and starts again from its checkpoint. Its ${world.players} players rejoin by themselves.`)]);
}

/** @param {World} saved */
function afterSaving(saved) {
  if (Object.keys(saved.pending).length) restart(saved);
  if (saved.warnings) ask('Saved, with a warning', [], false, undefined, saved.warnings.map(warning => h('p', warning)));
}

/** @param {World} world */
function edit(world) {
  const { name, game, ...settings } = world.settings;
  const origin = (/** @type {string} */ setting) =>
    [world.sources[setting], setting in world.pending && h('mark', ` Pending: ${world.pending[setting]} until a restart.`)];
  ask(`Settings of ${name}`, fields(settings, origin), isAdmin() && 'Save',
    async values => afterSaving(await call('PATCH', '/worlds/' + name, edited(values, settings))));
}

/** @param {World} world */
function failure({ name, state, lastFailure }) {
  if (!lastFailure) return;
  ask(`${name} last failed at ${when(lastFailure.at)}`, [], state === 'FAILED' && isAdmin() && 'Reopen the world',
    () => call('POST', `/worlds/${name}/reopen`),
    [h('p', `Failure ${lastFailure.inARow} in a row: ${lastFailure.summary}`), h('pre', { tabIndex: 0 }, lastFailure.stackTrace)]);
}

/** @param {World} world */
const close = world => ask(`Close ${world.name}? Its players' avatars are saved, and the rest of it is lost.`, [],
  'Close the world', () => call('DELETE', '/worlds/' + world.name));

/** @param {World} world @returns {Promise<World>} */
const current = world => get('/worlds/' + world.name);

/** @param {World} world */
const state = world => h('.row.start',
  badge(world.state.toLowerCase(), world.problem ? 'bad' : TONES[world.state]),
  world.problem && h('span.error', world.problem),
  Object.keys(world.pending).length > 0 && button('Pending settings', () => current(world).then(restart), '.warn'),
  world.lastFailure && button('Last failure', () => current(world).then(failure)));

/** @param {Stage} stage */
export function worlds(stage) {
  const list = h('');
  const search = searchBox('world', "Any part of a world's or a game's name");
  let offset = 0;
  /** @type {Settings} */
  let model = { game: '', mirrors: '3', capacity: '1000', size: '500' };
  const create = () => ask('New world', fields({ name: '', ...model }), 'Create', async values => afterSaving(await call('POST', '/worlds', values)));
  search.addEventListener('input', () => { offset = 0; });
  stage.show(h('section.card.stack', h('.row', search, link('Recordings', 'recordings'), button('New world', create, '.primary.admin-only')), list));
  stage.every(2000, async () => {
    const asked = { q: search.value, offset, limit: PAGE + 1 };
    /** @type {World[]} */
    const found = await get('/worlds', asked);
    if (asked.q !== search.value || asked.offset !== offset) return;
    const { name, ...settings } = found[0]?.settings ?? model;
    model = settings;
    fill(list, table(found.slice(0, PAGE), {
      Name: world => link(world.name, 'live', world.name),
      Game: world => world.game,
      Exchange: world => world.settings.exchange,
      State: state,
      Players: world => `${world.players} / ${world.capacity}`,
      Mirrors: world => world.mirrors.join(', '),
      Region: world => world.settings.region || 'any',
      Entry: world => (world.settings['join-by-code'] === 'true' ? ['code ', h('code', world.code)] : 'public'),
      Recording: world => link(world.settings.record === '0s' ? 'off' : world.settings.record, 'playback', world.id),
      '': world => h('.row', button('Settings', () => current(world).then(edit)), button('Close', () => close(world), '.danger.admin-only')),
    }, asked.q ? 'No world matches.' : 'There is no world.'),
    h('.row.pages', offset > 0 && button('Previous', () => { offset -= PAGE; }), found.length > PAGE && button('Next', () => { offset += PAGE; })));
  });
}
