// Creating, changing and closing worlds.
import { call, get } from './api.js';
import { ask, badge, button, fill, h, link, table } from './dom.js';

const BOOLEAN = ['false', 'true'];
const CHOICES = {
  exchange: ['open', 'stop-and-wait', 'lockstep', 'asynchronous', 'pipelined', 'semi-lock', 'neo'],
  'on-conviction': ['record', 'kick', 'ban'],
  'join-by-code': BOOLEAN,
  'check-every-update': BOOLEAN,
  'relay-only': BOOLEAN,
  'relay-after-bucket': BOOLEAN,
  'turns.basic-reveal': BOOLEAN,
};
const TONES = { AWAKE: 'good', CLOSING: 'warn', FAILED: 'bad' };
const fields = settings => Object.entries(settings).map(([name, value]) => ({ name, value, options: CHOICES[name] }));

function edit(world) {
  const { name, game, ...settings } = world.settings;
  const verb = document.body.classList.contains('admin') && 'Save';
  ask(`Settings of ${name}`, fields(settings), verb, values => call('PATCH', '/worlds/' + name, values));
}

function failure({ name, state, lastFailure }) {
  const verb = state === 'FAILED' && document.body.classList.contains('admin') && 'Reopen the world';
  const dialog = ask(`${name} last failed at ${new Date(lastFailure.at).toLocaleString()}`, [], verb,
    () => call('POST', `/worlds/${name}/reopen`));
  dialog.querySelector('h3').after(h('p', `Failure ${lastFailure.inARow} in a row: ${lastFailure.summary}`), h('pre', lastFailure.stackTrace));
}

export function worlds(stage) {
  const list = h('');
  let model = { game: '', mirrors: '3', capacity: '1000', size: '500' };
  const create = () => ask('New world', fields({ name: '', ...model }), 'Create', values => call('POST', '/worlds', values));
  const close = world => ask(`Close ${world.name}? Its players' avatars are saved, and the rest of it is lost.`, [],
    'Close the world', () => call('DELETE', '/worlds/' + world.name));
  stage.show(h('section.card', h('.row', h('h2.grow', 'Worlds'), button('New world', create, '.primary.admin-only')), list));
  stage.every(2000, async () => {
    const all = await get('/worlds');
    const { name, ...settings } = all[0]?.settings ?? model;
    model = settings;
    const current = world => get('/worlds/' + world.name);
    fill(list, table({
      Name: world => link(world.name, 'live', world.name),
      Game: world => world.game,
      Exchange: world => world.settings.exchange,
      State: world => h('.row', badge(world.state.toLowerCase(), TONES[world.state]),
        world.lastFailure ? button('Last failure', () => failure(world)) : ''),
      Players: world => `${world.players} / ${world.capacity}`,
      Mirrors: world => world.mirrors.join(', '),
      Region: world => world.settings.region || 'any',
      Entry: world => (world.settings['join-by-code'] === 'true' ? ['code ', h('code', world.code)] : 'public'),
      Recording: world => link(world.settings.record === '0s' ? 'off' : world.settings.record, 'playback', world.id),
      '': world => h('.row', button('Settings', () => current(world).then(edit)), button('Close', () => close(world), '.danger.admin-only')),
    }, all, 'There is no world.'));
  });
}
