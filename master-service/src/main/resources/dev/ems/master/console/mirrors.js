// Each mirror, with its part in each world.
import { call, get } from './api.js';
import { ask, badge, button, card, fill, h, link, ms, table } from './dom.js';

const LISTED = 20;
/** @type {Record<string, string>} */
const TONES = { SERVING: 'good', FAILED: 'bad' };

/** @param {Mirror} mirror */
function health(mirror) {
  if (!mirror.up) return badge('missing', 'bad');
  if (mirror.drained) return badge(mirror.worldCount ? 'draining' : 'drained', 'warn');
  return mirror.worlds.some(world => world.phase === 'FAILED') ? badge('a world has failed', 'bad') : badge('healthy', 'good');
}

/** @param {string} name */
async function drain(name) {
  const path = `/mirrors/${name}/drain`;
  /** @type {Stranded[]} */
  const stranded = await get(path);
  if (!stranded.length) return ask(`Move all worlds off ${name}? Players stay in their matches.`, [], 'Drain', () => call('PUT', path));
  ask(`No other mirror can take ${stranded.length === 1 ? 'this world' : `these ${stranded.length} worlds`}`, [], 'Drain all the same',
    () => call('PUT', path + '?force=true'), [
      h('p', `They stay on ${name}, and their players are dropped when it stops. Start another referee first.`),
      table(stranded.slice(0, LISTED), {
        World: world => world.world,
        Players: world => world.players,
        'Among them': world => world.names.map(player => [link(h('bdi', player), 'players', player), ' ']),
      }, ''),
    ]);
}

/** @param {Mirror} mirror */
const drainButton = ({ name, drained }) => (drained
  ? button('Resume', () => call('DELETE', `/mirrors/${name}/drain`), '.admin-only')
  : button('Drain', () => drain(name), '.admin-only'));

const newParts = () => ({ head: h('span.row.grow'), action: h('span'), body: h('') });

/** @param {Stage} stage */
export function mirrors(stage) {
  const list = h('.stack');
  // The heading is kept apart from the figures, so that their refresh never replaces a button under the pointer.
  /** @type {ReturnType<typeof newParts>[]} */
  let parts = [];
  let names = '';
  stage.show(list);
  stage.every(2000, async () => {
    /** @type {Mirror[]} */
    const all = await get('/mirrors', { limit: LISTED });
    if (!all.length || all.map(mirror => mirror.name).join() !== names) {
      names = all.map(mirror => mirror.name).join();
      parts = all.map(newParts);
      list.replaceChildren(...parts.map(part => h('section.card.stack', h('.row', part.head, part.action), part.body)));
      if (!all.length) fill(list, card('Mirrors', h('p.empty', 'No referee has joined the cluster.')));
    }
    all.forEach((mirror, index) => {
      const { head, action, body } = parts[index];
      const facts = [mirror.address, mirror.region, `${mirror.players} / ${mirror.capacity} players`];
      fill(head, h('h3', mirror.name), health(mirror), mirror.up && h('span.dim', facts.filter(Boolean).join(' · ')));
      fill(action, drainButton(mirror));
      fill(body, table(mirror.worlds, {
        World: world => link(world.world, 'live', world.world),
        Phase: world => badge(world.phase.toLowerCase(), TONES[world.phase] ?? 'warn'),
        Players: world => world.players,
        'Round time': world => `${ms(world.workMs)} of ${ms(world.roundMs)}`,
        'Bucket lag, rounds': world => world.bucketLag,
        Epoch: world => world.epoch,
        'Confirmed round': world => world.confirmedRound,
        Hashes: world => (world.stateMismatches ? badge(`${world.stateMismatches} differed`, 'bad') : badge('agree', 'good')),
      }, 'It runs no world.'),
      mirror.worldCount > LISTED && h('p.empty', `${LISTED} of ${mirror.worldCount} worlds: those in trouble, and then the busiest.`));
    });
  });
}
