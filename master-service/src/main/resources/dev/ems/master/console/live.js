// One world as it is now.
import { get } from './api.js';
import { banButton } from './accounts.js';
import { worldCharts } from './charts.js';
import { badge, button, card, fill, h, link, ms, percent, playerLink, table, tiles } from './dom.js';
import { WorldMap } from './map.js';

const MAP_EVERY_MS = 250;
const OFFERED_WORLDS = 50;

/** @param {number} [bytes] */
const rate = bytes => (bytes == null ? '–' : (bytes / 1000).toFixed(1) + ' kB/s');

/** @param {WorldSample} [sample] */
function tuning(sample) {
  if (sample?.exchange === 'pipelined') return `, p = ${sample.exchangeDepth}`;
  return sample?.exchangeDelayMs ? `, allows ${ms(sample.exchangeDelayMs)}` : '';
}

/** @param {Avatar} player @param {LiveMap} world */
function links(player, world) {
  const others = new Map(world.players.map(other => [other.id, other]));
  const measured = new Map(world.links.map(peer => [peer.player, peer]));
  return [
    h('p.dim', `${player.mirror}, by ${player.udp ? 'UDP' : 'TCP'}, round trip ${ms(player.refereeRoundTripMs)}`),
    table([...player.direct, ...player.relayed].flatMap(id => others.get(id) ?? []), {
      Neighbour: playerLink,
      Link: ({ id }) => (player.direct.includes(id) ? badge('direct', 'good') : badge('relay', 'bad')),
      Delay: ({ id }) => ms(measured.get(id)?.delayMs),
      Loss: ({ id }) => percent(measured.get(id)?.loss),
    }, 'Nobody is in sight.'),
  ];
}

/** @param {Stage} stage @param {string} [wanted] */
export async function live(stage, wanted) {
  /** @type {World[]} */
  const busiest = await get('/worlds', { busiest: true, limit: OFFERED_WORLDS });
  const name = wanted ?? busiest[0]?.name;
  if (!name) return stage.show(card('Live', h('p.empty', 'There is no world yet. ', link('Create one.', 'worlds'))));
  const path = '/worlds/' + encodeURIComponent(name);
  const map = new WorldMap(stage.signal);
  const plots = worldCharts(stage.signal);
  const [figures, problem, heading, details] = [h('.tiles'), h('p.error', { hidden: true }), h('.row'), h('')];
  const inspector = h('.card.inspector', { hidden: true }, heading, details);
  const choice = h('select', { ariaLabel: 'World', onchange: () => { location.hash = 'live/' + choice.value; } },
    [...new Set([name, ...busiest.map(world => world.name)])].map(world => h('option', world)));
  stage.show(problem, figures, h('.live',
    h('section.card.map',
      h('.row', choice, h('span.grow', map.legend), h('span.key.dim', 'direct'), h('span.key.relayed.dim', 'relayed')),
      map.canvas),
    h('.stack', inspector, h('.charts', plots.elements))));

  stage.every(MAP_EVERY_MS, async () => {
    /** @type {LiveMap} */
    const world = await get(path + '/map', { player: map.chosen });
    map.show(world.size, world.players, MAP_EVERY_MS * 1.3);
    const player = world.players.find(({ id }) => id === map.chosen);
    inspector.hidden = !player;
    fill(heading, player && [h('h3.grow', playerLink(player)), banButton(player.account), button('Close', () => { map.chosen = 0; })]);
    fill(details, player && links(player, world));
  });
  stage.every(2000, async () => {
    /** @type {[World, WorldHistory]} */
    const [world, history] = await Promise.all([get(path), get(path + '/history')]);
    if (stage.signal.aborted) return;
    const now = world.state === 'ASLEEP' ? undefined : history.samples.at(-1);
    plots.show(history);
    Object.assign(problem, { hidden: !world.problem, textContent: `${name}: ${world.problem}.` });
    fill(figures, tiles({
      Players: world.state === 'ASLEEP' ? 'asleep' : `${world.players} / ${world.capacity}`,
      Delay: ms(now?.delayMs),
      'Direct links': percent(now?.directShare),
      'Sent to players': rate(now?.egressBytesPerSecond),
      'Saved by direct links': rate(now?.savedBytesPerSecond),
      Round: ms(now?.roundMs),
      ['Exchange' + tuning(now)]: now?.exchange ?? '–',
    }));
  });
}
