// One player: why it lags, its last ten minutes, its links and its sessions.
import { get } from './api.js';
import { accountActions, standing } from './accounts.js';
import { plot } from './charts.js';
import { badge, card, clock, duration, fill, h, link, ms, percent, playerLink, table, tiles, when } from './dom.js';

/** @type {Record<string, [string, string?]>} */
const CAUSES = {
  GAME: ["the game's code", 'bad'], MIRROR: ['the mirror', 'bad'], LINE: ["the player's line", 'warn'], PEER: ['one peer', 'warn'],
  NONE: ['no trouble', 'good'], UNKNOWN: ['no figures'],
};

/** @param {Lag} lag */
function cause({ diagnosis }) {
  return [
    h('.row', badge(...CAUSES[diagnosis.cause]), diagnosis.at && h('span.dim', 'last seen at ' + clock(diagnosis.at))),
    h('p.diagnosis', diagnosis.sentence, ' ', diagnosis.peer != null && link("Open that peer's page.", 'player', diagnosis.peer)),
  ];
}

/** @param {Stage} stage @param {string} id */
export function player(stage, id) {
  const path = '/players/' + encodeURIComponent(id);
  const [head, diagnosis, figures, links, sessions] = [h('.row'), h('', { role: 'status' }), h('.tiles'), h(''), h('')];
  /** @type {Record<string, Record<string, (sample: LagSample) => number>>} */
  const series = {
    'Round trip to the mirror, ms': { 'Round trip': sample => sample.roundTripMs },
    'Lost datagrams, %': { Lost: sample => 100 * sample.loss },
    'Late updates, %': { Late: sample => 100 * sample.late },
    'Rounds with a correction, %': { Corrected: sample => 100 * sample.corrected },
  };
  const plots = Object.entries(series).map(([title, lines]) => plot(title, lines, stage.signal, { atLeast: 10 }));
  const charts = h('.charts.four', plots.map(one => one.element));
  stage.show(h('section.card.stack', head, diagnosis), figures, charts, card('Links to its neighbours', links), card('Recent sessions', sessions));
  stage.every(2500, async () => {
    /** @type {[Player, Lag]} */
    const [account, lag] = await Promise.all([get(path), get(path + '/lag')]);
    if (stage.signal.aborted) return;
    const now = lag.samples.at(-1);
    fill(head, h('h3', h('bdi', account.name)), h('span.dim', `account ${account.id}, ${account.kind}`), h('span.grow', standing(account)),
      link('Audit', 'audit', 'account ' + account.id), accountActions(account));
    fill(diagnosis, cause(lag));
    fill(figures, tiles({
      [lag.connected ? 'World' : 'Last world']: lag.world ? link(lag.world, 'live', lag.world) : '–',
      Mirror: lag.mirror ? link(lag.mirror, 'mirrors') : '–',
      Connection: lag.connected ? now?.udp === false ? 'TCP' : 'UDP' : 'none',
      'Round trip': ms(now?.roundTripMs),
      Played: duration(account.playedSeconds),
    }));
    charts.hidden = !now;
    plots.forEach(one => one.show(lag.samples));
    fill(links, table(lag.links, {
      Neighbour: playerLink,
      Link: peer => badge(peer.mode, peer.mode === 'direct' ? 'good' : 'warn'),
      Since: peer => clock(peer.since),
      Because: peer => peer.why,
      Delay: peer => ms(peer.delayMs),
      Loss: peer => percent(peer.loss),
      'Its late updates': peer => percent(peer.late),
    }, 'Nobody is in sight.'));
    fill(sessions, table(lag.sessions, {
      Began: session => when(session.startedAt),
      World: session => session.world,
      Played: session => duration(session.playedSeconds),
      Ended: session => session.ended ?? badge('going on', 'good'),
    }, 'None is on record yet.'));
  });
}
