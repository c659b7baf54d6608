// One world as it is now.
import { get } from './api.js';
import { charts } from './charts.js';
import { badge, card, fill, h, link, ms, percent, table } from './dom.js';
import { WorldMap } from './map.js';
import { banButton } from './players.js';

const MAP_EVERY_MS = 250;
const rate = bytes => (bytes == null ? '–' : (bytes / 1000).toFixed(1) + ' kB/s');

function tuning({ exchange, exchangeDepth, exchangeDelayMs }) {
  if (exchange === 'pipelined') return `, p = ${exchangeDepth}`;
  return exchangeDelayMs ? `, allows ${ms(exchangeDelayMs)}` : '';
}

function inspect(player, world) {
  const names = new Map(world.players.map(other => [other.id, other.name]));
  const measured = new Map(world.links.map(peer => [peer.player, peer]));
  return h('.stack',
    h('.row', h('h3.grow', link(player.name, 'players', player.account)), banButton(player.account, player.name)),
    h('span.dim', `${player.mirror}, by ${player.udp ? 'UDP' : 'TCP'}, round trip ${ms(player.refereeRoundTripMs)}`),
    table({
      Neighbour: id => names.get(id) ?? id,
      Link: id => (player.direct.includes(id) ? badge('direct', 'good') : badge('relay', 'bad')),
      Delay: id => ms(measured.get(id)?.delayMs),
      Loss: id => percent(measured.get(id)?.loss),
    }, [...player.direct, ...player.relayed], 'Nobody is in sight.'));
}

export async function live(stage, wanted) {
  const worlds = await get('/worlds');
  const name = wanted ?? worlds.toSorted((a, b) => b.players - a.players)[0]?.name;
  if (!name) return stage.show(card('Live', h('p.empty', 'There is no world yet. ', link('Create one.', 'worlds'))));
  const path = '/worlds/' + encodeURIComponent(name);
  const map = new WorldMap(stage.signal);
  const plots = charts(stage.signal);
  const tiles = h('.tiles');
  const inspector = h('.card.inspector', { hidden: true });
  const choice = h('select', { ariaLabel: 'World', onchange: () => { location.hash = 'live/' + choice.value; } },
    worlds.map(world => h('option', { selected: world.name === name }, world.name)));
  stage.show(tiles, h('.live',
    h('section.card.map',
      h('.row', choice, h('span.grow', map.legend), h('span.key.dim', 'direct'), h('span.key.relayed.dim', 'relayed')),
      map.canvas, inspector),
    h('.charts', plots.map(plot => plot.element))));

  stage.every(MAP_EVERY_MS, async () => {
    const world = await get(`${path}/map?player=${map.chosen}`);
    map.show(world.size, world.players, MAP_EVERY_MS * 1.3);
    const player = world.players.find(({ id }) => id === map.chosen);
    inspector.hidden = !player;
    fill(inspector, player && inspect(player, world));
  });
  stage.every(2000, async () => {
    const [world, history] = await Promise.all([get(path), get(path + '/history')]);
    if (stage.signal.aborted) return;
    const now = (world.state === 'ASLEEP' ? null : history.samples.at(-1)) ?? {};
    plots.forEach(plot => plot.show(history));
    fill(tiles, Object.entries({
      Players: world.state === 'ASLEEP' ? 'asleep' : `${world.players} / ${world.capacity}`,
      Delay: ms(now.delayMs),
      'Direct links': percent(now.directShare),
      'Sent to players': rate(now.egressBytesPerSecond),
      'Saved by direct links': rate(now.savedBytesPerSecond),
      Round: ms(now.roundMs),
      ['Exchange' + tuning(now)]: now.exchange ?? '–',
    }).map(([title, value]) => card(title, h('b', value))));
  });
}
