// A world's last minutes.
import { card, fill, h, ms, table } from './dom.js';
import { COLOURS } from './map.js';

const RULES = ['loss', 'silence', 'relay_faster', 'peer_reverted', 'budget', 'withdrawn', 'corrected'];
const clock = time => new Date(time).toLocaleTimeString([], { hourCycle: 'h23' });

function plot(title, series, signal, { type = 'line', max, stepped = false } = {}) {
  const canvas = h('canvas', { role: 'img', ariaLabel: title });
  const names = Object.keys(series);
  const stacked = type === 'bar';
  Chart.defaults.color = '#8b98ab';
  Chart.defaults.borderColor = '#212a37';
  const chart = new Chart(canvas, {
    type,
    data: {
      datasets: names.map((label, i) => ({
        label, data: [], stepped, borderColor: COLOURS[i], borderWidth: stacked ? 0 : 2, pointRadius: 0,
        backgroundColor: COLOURS[i] + (stacked ? '' : '22'), fill: true,
      })),
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: 'index', intersect: false },
      plugins: { legend: { display: names.length > 1, position: 'bottom', labels: { boxWidth: 8, boxHeight: 8, padding: 6 } } },
      scales: {
        x: { stacked, grid: { display: false }, ticks: { maxTicksLimit: 4, maxRotation: 0 } },
        y: { stacked, min: 0, max, suggestedMax: 1, ticks: { maxTicksLimit: 5 } },
      },
    },
  });
  signal.addEventListener('abort', () => chart.destroy());
  return {
    element: card(title, h('.plot', canvas)),
    show({ samples }) {
      chart.data.labels = samples.map(sample => clock(sample.at));
      chart.data.datasets.forEach(set => { set.data = samples.map(series[set.label]); });
      chart.update();
    },
  };
}

function roundChanges() {
  const list = h('');
  const columns = { When: change => clock(change.createdAt), To: change => ms(change.roundMs), Why: change => change.reason };
  return {
    element: card('Changes of the round length', h('.plot', list)),
    show: history => fill(list, table(columns, history.roundChanges, 'The master has had no reason to change it.')),
  };
}

export const charts = signal => [
  plot('Delay between neighbours, ms', { Delay: sample => sample.delayMs }, signal),
  plot('Direct links, %', { Direct: sample => (sample.directShare == null ? null : 100 * sample.directShare) }, signal, { max: 100 }),
  plot('Traffic to players, kB/s', {
    Sent: sample => sample.egressBytesPerSecond / 1000,
    'Saved by direct links': sample => sample.savedBytesPerSecond / 1000,
  }, signal),
  plot('Reversions to the relay', Object.fromEntries(RULES.map(rule =>
    [rule.replace('_', ' '), sample => sample.reversions[rule] ?? 0])), signal, { type: 'bar' }),
  plot('Round length, ms', { Round: sample => sample.roundMs }, signal, { stepped: true }),
  roundChanges(),
];
