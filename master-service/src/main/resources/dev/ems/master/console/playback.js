// Lists the worlds' recordings, and plays one.
import { download, get } from './api.js';
import { badge, button, card, fill, h, link, playerLink, table, when } from './dom.js';
import { WorldMap } from './map.js';

const STEP_MS = 200;
/** From a verdict, playback starts this much before the round in question. */
const LEAD_ROUNDS = 60;

/** @param {Stage} stage */
export async function recordings(stage) {
  /** @type {Recorded[]} */
  const all = await get('/recordings');
  stage.show(card('Recordings, of closed worlds too', table(all, {
    World: world => link(world.name, 'playback', world.id),
    Id: world => world.id,
    State: world => badge(world.state.toLowerCase()),
    From: world => when(world.firstAt),
    To: world => when(world.lastAt),
  }, 'No world has a recording.')));
}

/** @param {Stage} stage @param {string} world @param {string} [history] @param {string} [from] @param {string} [suspect] */
export async function playback(stage, world, history, from, suspect) {
  const path = '/recordings/' + encodeURIComponent(world);
  const round = Number(from);
  /** @type {Span[]} */
  const spans = await get(path);
  const span = round
    ? spans.find(one => one.history === Number(history) && one.firstRound <= round && round <= one.lastRound)
    : spans.at(-1);
  if (!span) {
    return stage.show(card('Recording', h('p.empty', 'Nothing is recorded here. A world is recorded while it has players and its ',
      link('record setting', 'worlds'), ' is above 0s. The last four seconds are not stored yet.')));
  }
  const map = new WorldMap(stage.signal);
  const slider = h('input.grow', { type: 'range', ariaLabel: 'Round', min: String(span.firstRound), max: String(span.lastRound) });
  const [position, chosen, title] = [h('span.dim'), h('span'), h('h3')];
  let playing = true;
  /** @type {Clip | undefined} */
  let last;
  let carry = 0;
  slider.valueAsNumber = round ? round - LEAD_ROUNDS : span.firstRound;
  const toggle = button('Pause', () => {
    playing = !playing;
    toggle.textContent = playing ? 'Pause' : 'Play';
  });
  const choice = h('select', { ariaLabel: 'Stretch', onchange: () => { location.hash = choice.value; } }, spans.map(one =>
    h('option', { value: `playback/${world}/${one.history}/${one.firstRound}`, selected: one === span }, when(one.createdAt))));
  const save = () => download(`${path}/file?from=${span.firstRound}&to=${span.lastRound}`);
  stage.show(h('section.card.map.playback.stack',
    h('.row', title, h('span.grow', map.legend), choice, button('Download', save, '.admin-only')),
    map.canvas, h('.row', toggle, slider, position, chosen)));

  stage.every(STEP_MS, async () => {
    const now = slider.valueAsNumber;
    /** @type {Clip} */
    const clip = last && last.firstRound <= now && now <= last.lastRound ? last : await get(path + '/frames', { history: span.history, round: now });
    last = clip;
    const frame = clip.frames.find(one => one.round >= now) ?? clip.frames.at(-1);
    if (frame) map.show(clip.size, frame.players, STEP_MS);
    map.chosen ||= frame?.players.find(player => player.name === suspect)?.id ?? 0;
    const player = frame?.players.find(({ id }) => id === map.chosen);
    fill(chosen, player && (player.account ? playerLink(player) : link(h('bdi', player.name), 'players', player.name)));
    title.textContent = clip.world;
    position.textContent = `round ${now}` + (suspect ? ` · the cheat is in ${round}` : '');
    carry += playing ? STEP_MS / clip.roundMs : 0;
    slider.valueAsNumber += Math.floor(carry);
    carry %= 1;
  });
}
