// Charts of the last ten minutes.
import { card, clock, fill, h, ms, table } from './dom.js';
import { COLOURS } from './map.js';

const RULES = ['loss', 'silence', 'relay_faster', 'peer_reverted', 'budget', 'withdrawn', 'corrected'];

/**
 * @template {{at: string}} Sample
 * @param {string} title @param {Record<string, (sample: Sample) => number | null>} series @param {AbortSignal} signal
 * @param {{type?: 'line' | 'bar', max?: number, atLeast?: number, stepped?: boolean}} [options]
 */
export function plot(title, series, signal, { type = 'line', max, atLeast = 1, stepped = false } = {}) {
  const canvas = h('canvas', { role: 'img', ariaLabel: title });
  const names = Object.keys(series);
  const stacked = type === 'bar';
  Chart.defaults.color = '#8b98ab';
  Chart.defaults.borderColor = '#212a37';
  const chart = new Chart(canvas, {
    type,
    data: {
      labels: /** @type {string[]} */ ([]),
      datasets: names.map((label, i) => ({
        label, data: /** @type {(number | null)[]} */ ([]), stepped, borderColor: COLOURS[i], borderWidth: stacked ? 0 : 2,
        backgroundColor: COLOURS[i] + (stacked ? '' : '22'), fill: true,
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      // A line needs two samples.
      elements: { point: { radius: ({ dataset }) => (dataset?.data.length === 1 ? 3 : 0) } },
      interaction: { mode: 'index', intersect: false },
      plugins: { legend: { display: names.length > 1, position: 'bottom', labels: { boxWidth: 8, boxHeight: 8, padding: 6 } } },
      scales: {
        x: { stacked, grid: { display: false }, ticks: { maxTicksLimit: 4, maxRotation: 0 } },
        y: { stacked, min: 0, max, suggestedMax: atLeast, ticks: { maxTicksLimit: 5 } },
      },
    },
  });
  signal.addEventListener('abort', () => chart.destroy());
  return {
    element: card(title, h('.plot', canvas)),
    show(/** @type {Sample[]} */ samples) {
      chart.data.labels = samples.map(sample => clock(sample.at));
      chart.data.datasets.forEach((set, i) => { set.data = samples.map(series[names[i]]); });
      chart.update();
    },
  };
}

/** @param {AbortSignal} signal */
export function worldCharts(signal) {
  /** @type {typeof plot<WorldSample>} */
  const chart = plot;
  const plots = [
    chart('Delay between neighbours, ms', { Delay: sample => sample.delayMs }, signal),
    chart('Direct links, %', { Direct: sample => (sample.directShare == null ? null : 100 * sample.directShare) }, signal, { max: 100 }),
    chart('Traffic to players, kB/s', {
      Sent: sample => sample.egressBytesPerSecond / 1000,
      'Saved by direct links': sample => sample.savedBytesPerSecond / 1000,
    }, signal),
    chart('Reversions to the relay', Object.fromEntries(RULES.map(rule =>
      [rule.replace('_', ' '), (/** @type {WorldSample} */ sample) => sample.reversions[rule] ?? 0])), signal, { type: 'bar' }),
    chart('Round length, ms', { Round: sample => sample.roundMs }, signal, { stepped: true }),
  ];
  const changes = h('', { tabIndex: 0 });
  return {
    elements: [...plots.map(one => one.element), card('Changes of the round length', h('.plot', changes))],
    show(/** @type {WorldHistory} */ history) {
      plots.forEach(one => one.show(history.samples));
      fill(changes, table(history.roundChanges,
        { When: change => clock(change.createdAt), To: change => ms(change.roundMs), Why: change => change.reason },
        'The master has had no reason to change it.'));
    },
  };
}
