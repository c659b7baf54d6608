// A world from above, live or recorded.
import { fill, h } from './dom.js';

/** After Okabe and Ito, whose colours stay apart for the colour-blind. */
export const COLOURS = ['#56b4e9', '#f0a838', '#35c99a', '#d68fb8', '#f0e442', '#9d8cff', '#e8793a', '#c9d3df'];
const CLICK_PIXELS = 14;
const GRID_LINES = 10;
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** @typedef {Required<Spot> & {from: {x: number, y: number}}} Drawn */

export class WorldMap {
  canvas = h('canvas', {
    role: 'application',
    tabIndex: 0,
    title: 'Click a player, or choose one with the arrow keys',
    onclick: event => { this.chosen = this.#nearest(event); },
    onkeydown: event => this.#onKey(event),
  });
  legend = h('span.row.dim');
  chosen = 0;
  /** @type {string[]} */
  #mirrors = [];
  #size = 1;
  /** @type {Map<number, Drawn>} */
  #players = new Map();
  #shownAt = 0;
  #glideMs = 1;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const paint = () => {
      if (signal.aborted) return;
      this.#paint();
      requestAnimationFrame(paint);
    };
    requestAnimationFrame(paint);
  }

  /**
   * Each player glides from where it is drawn now. A long step is a respawn, and does not glide.
   * @param {number} size @param {Spot[]} players @param {number} glideMs
   */
  show(size, players, glideMs) {
    this.#players = new Map(players.map(player => {
      const old = this.#players.get(player.id);
      const near = old && Math.hypot(old.x - player.x, old.y - player.y) < size / GRID_LINES;
      return [player.id, { direct: [], relayed: [], ...player, from: near ? this.#at(old) : player }];
    }));
    this.#size = size;
    this.#shownAt = performance.now();
    this.#glideMs = glideMs;
    this.#mirrors = [...new Set([...this.#mirrors, ...players.map(player => player.mirror)])].sort();
    this.canvas.ariaLabel = `A map of ${players.length} players`;
    fill(this.legend, this.#mirrors.map(mirror => {
      const swatch = h('i.swatch');
      swatch.style.background = this.#colour(mirror);
      return h('span', swatch, mirror);
    }));
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.key === 'Escape') this.chosen = 0;
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    const ids = [0, ...this.#players.keys()];
    this.chosen = ids.at((Math.max(0, ids.indexOf(this.chosen)) + KEY_STEPS[event.key]) % ids.length) ?? 0;
  }

  /** @param {string} mirror */
  #colour(mirror) {
    return COLOURS[this.#mirrors.indexOf(mirror) % COLOURS.length];
  }

  /** @param {Drawn} player */
  #at({ from, x, y }) {
    const part = Math.min(1, (performance.now() - this.#shownAt) / this.#glideMs);
    return { x: from.x + (x - from.x) * part, y: from.y + (y - from.y) * part };
  }

  /** @param {Drawn} player @returns {[number, number]} */
  #pixel(player) {
    const { x, y } = this.#at(player);
    const margin = 8;
    const scale = (this.canvas.clientWidth - 2 * margin) / this.#size;
    return [margin + x * scale, margin + y * scale];
  }

  /** @param {MouseEvent} event */
  #nearest({ offsetX, offsetY }) {
    let best = { id: 0, distance: CLICK_PIXELS };
    for (const player of this.#players.values()) {
      const [x, y] = this.#pixel(player);
      const distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < best.distance) best = { id: player.id, distance };
    }
    return best.id;
  }

  #paint() {
    const side = this.canvas.clientWidth;
    this.canvas.width = this.canvas.height = side * devicePixelRatio;
    const pen = this.canvas.getContext('2d');
    if (!pen) return;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = '13px system-ui, sans-serif';
    pen.textAlign = 'center';
    pen.fillStyle = '#161d28';
    for (let line = 1; line < GRID_LINES; line++) {
      pen.fillRect(Math.round(line * side / GRID_LINES), 0, 1, side);
      pen.fillRect(0, Math.round(line * side / GRID_LINES), side, 1);
    }
    const all = [...this.#players.values()];
    const chosen = this.#players.get(this.chosen);
    this.#paintLinks(pen, all, chosen ? 0.2 : 0.55);
    if (chosen) this.#paintLinks(pen, [chosen], 1);
    for (const player of all) {
      pen.beginPath();
      pen.arc(...this.#pixel(player), player === chosen ? 7 : all.length > 100 ? 3.5 : 5, 0, 2 * Math.PI);
      pen.fillStyle = this.#colour(player.mirror);
      pen.fill();
    }
    pen.fillStyle = chosen ? '#fff' : '#8b98ab';
    if (chosen) {
      const [x, y] = this.#pixel(chosen);
      const half = pen.measureText(chosen.name).width / 2 + 4;
      pen.fillText(chosen.name, Math.max(half, Math.min(side - half, x)), y < 28 ? y + 23 : y - 13);
    }
    if (!all.length) pen.fillText('Nobody is in this world.', side / 2, side / 2 - 8);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Drawn[]} players @param {number} alpha */
  #paintLinks(pen, players, alpha) {
    pen.save();
    pen.globalAlpha = alpha;
    for (const [kind, colour, dashes] of /** @type {const} */ ([['direct', '#7f93ad', []], ['relayed', '#f4726b', [4, 4]]])) {
      pen.strokeStyle = colour;
      pen.setLineDash(dashes);
      for (const player of players) {
        pen.beginPath();
        for (const other of player[kind].flatMap(id => this.#players.get(id) ?? [])) {
          const drawnFromThere = players.length > 1 && other.id < player.id && other[kind].includes(player.id);
          if (drawnFromThere) continue;
          pen.moveTo(...this.#pixel(player));
          pen.lineTo(...this.#pixel(other));
        }
        pen.stroke();
      }
    }
    pen.restore();
  }
}
