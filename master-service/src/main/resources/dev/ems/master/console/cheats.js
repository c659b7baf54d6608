// Verdicts, which are proven, and suspicions, which are not.
import { download, get } from './api.js';
import { banButton } from './accounts.js';
import { badge, button, card, fill, h, link, playerLink, table, when } from './dom.js';

/** @param {Accused} item */
const accused = item => [playerLink(item), ' ', item.banned && badge('banned', 'bad')];
/** @param {Accused} item */
const action = item => h('.row', banButton(item.account, item.banned));

/** @param {Stage} stage */
export function cheats(stage) {
  const verdicts = h('');
  const suspicions = h('');
  stage.show(card('Verdicts, proven by signature', verdicts), card('Suspicions, from statistics', suspicions));
  stage.every(2000, async () => {
    /** @type {[Verdict[], Suspicion[]]} */
    const [proven, suspected] = await Promise.all([get('/verdicts'), get('/suspicions')]);
    fill(verdicts, table(proven, {
      Verdict: item => link('Verdict ' + item.id, 'verdict', item.id),
      Player: accused,
      World: item => item.worldName,
      Round: item => item.round,
      Penalty: item => item.penalty,
      When: item => when(item.createdAt),
      '': action,
    }, 'Nobody has been convicted.'));
    fill(suspicions, table(suspected, {
      Player: accused,
      World: item => item.worldName,
      Kind: item => badge(item.kind, 'warn'),
      Why: item => item.detail,
      Times: item => item.times,
      Last: item => when(item.lastAt),
      '': action,
    }, 'Nobody is suspected.'));
  });
}

/** The text, with the pieces marked in which the other differs. @param {string} text @param {string} other @param {RegExp} pattern */
function differences(text, other, pattern) {
  const theirs = other.match(pattern) ?? [];
  return h('code', (text.match(pattern) ?? []).map((piece, i) => (piece === theirs[i] ? piece : h('mark', piece))));
}

/** @param {Stage} stage @param {string} id */
export function verdict(stage, id) {
  const page = h('.stack');
  const path = '/verdicts/' + encodeURIComponent(id);
  stage.show(page);
  stage.every(5000, async () => {
    /** @type {Case} */
    const { verdict: item, updates } = await get(path);
    fill(page,
      h('section.card.stack',
        h('.row', h('h3.grow', `Verdict ${item.id}: `, accused(item)),
          link('Watch the recording', 'playback', item.world, item.history, item.round, item.name),
          button('Download the evidence', () => download(path + '/evidence')), action(item)),
        h('span.dim', `Signed two conflicting moves in round ${item.round} of ${item.worldName}, ${when(item.createdAt)}. `,
          'Anyone can check the evidence with ', h('code', 'ems verify FILE'), '.')),
      h('.pair', updates.map((update, i) => h('section.card.update',
        h('h2', i ? 'Second update' : 'First update'),
        h('p', 'Round ', h('code', update.round)),
        h('p', 'Input ', differences(update.input, updates[1 - i].input, /[\w.-]+|[^\w.-]/g)),
        h('p', 'As signed ', differences(update.inputBytes, updates[1 - i].inputBytes, /../g)),
        h('p.dim', 'Signature ', h('code', update.signature))))));
  });
}
