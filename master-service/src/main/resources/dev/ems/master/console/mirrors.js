// Each mirror, with its part in each world.
import { call, get } from './api.js';
import { ask, badge, button, card, fill, h, link, ms, table } from './dom.js';

const TONES = { SERVING: 'good', FAILED: 'bad' };

function health(mirror) {
  if (!mirror.up) return badge('missing', 'bad');
  if (mirror.drained) return badge(mirror.worlds.length ? 'draining' : 'drained', 'warn');
  return mirror.worlds.some(world => world.phase === 'FAILED') ? badge('a world has failed', 'bad') : badge('healthy', 'good');
}

function drainButton({ name, drained }) {
  const path = `/mirrors/${name}/drain`;
  return drained
    ? button('Resume', () => call('DELETE', path), '.admin-only')
    : button('Drain', () => ask(`Move all worlds off ${name}? Players stay in their matches.`, [], 'Drain', () => call('PUT', path)), '.admin-only');
}

export function mirrors(stage) {
  const list = h('.stack');
  // The heading is kept apart from the figures, so that their refresh never replaces a button under the pointer.
  const parts = new Map();
  stage.show(list);
  stage.every(2000, async () => {
    const all = await get('/mirrors');
    if (!all.length || all.map(mirror => mirror.name).join() !== [...parts.keys()].join()) {
      parts.clear();
      all.forEach(mirror => parts.set(mirror.name, { head: h('span.row.grow'), action: h('span'), body: h('') }));
      list.replaceChildren(...[...parts.values()].map(part => h('section.card.stack', h('.row', part.head, part.action), part.body)));
      if (!all.length) fill(list, card('Mirrors', h('p.empty', 'No referee has joined the cluster.')));
    }
    for (const mirror of all) {
      const { head, action, body } = parts.get(mirror.name);
      const facts = [mirror.address, mirror.region, `${mirror.players} / ${mirror.capacity} players`];
      fill(head, h('h3', mirror.name), health(mirror), mirror.up && h('span.dim', facts.filter(Boolean).join(' · ')));
      fill(action, drainButton(mirror));
      fill(body, table({
        World: world => link(world.world, 'live', world.world),
        Phase: world => badge(world.phase.toLowerCase(), TONES[world.phase] ?? 'warn'),
        Players: world => world.players,
        'Round time': world => `${ms(world.workMs)} of ${ms(world.roundMs)}`,
        'Bucket lag, rounds': world => world.bucketLag,
        Epoch: world => world.epoch,
        'Confirmed round': world => world.confirmedRound,
        Hashes: world => (world.stateMismatches ? badge(`${world.stateMismatches} differed`, 'bad') : badge('agree', 'good')),
      }, mirror.worlds, 'It runs no world.'));
    }
  });
}
