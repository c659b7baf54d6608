// Signing in, and the choice of page.
import { call, get, token } from './api.js';
import { button, element, fill, form, h, report } from './dom.js';
import { audit } from './audit.js';
import { cheats, verdict } from './cheats.js';
import { live } from './live.js';
import { mirrors } from './mirrors.js';
import { operators } from './operators.js';
import { playback, recordings } from './playback.js';
import { player } from './player.js';
import { players } from './players.js';
import { worlds } from './worlds.js';

const TABS = { live, worlds, mirrors, cheats, players, audit, operators };
/** @type {Record<string, (stage: Stage, ...route: string[]) => unknown>} */
const PAGES = { ...TABS, verdict, playback, recordings, player };
/** @type {Record<string, string>} */
const TAB_OF = { verdict: 'cheats', playback: 'worlds', recordings: 'worlds', player: 'players' };
const main = element('main');
let leaving = new AbortController();

const capitalised = (/** @type {string} */ word) => word[0].toUpperCase() + word.slice(1);

/** @param {AbortSignal} signal @returns {Stage} */
function stage(signal) {
  return {
    signal,
    show(...children) {
      if (signal.aborted) return;
      main.replaceChildren(...children);
      (element('main [autofocus]') ?? main).focus({ preventScroll: true });
    },
    every(periodMs, work) {
      const once = () => work().then(() => report(null), failure => signal.aborted || report(failure));
      const loop = () => { if (!signal.aborted) once().then(() => setTimeout(loop, periodMs)); };
      addEventListener('refresh', once, { signal });
      loop();
    },
  };
}

function signIn() {
  /** @type {Field[]} */
  const fields = [
    { name: 'name', label: 'Name', autocomplete: 'username' },
    { name: 'password', label: 'Password', type: 'password', autocomplete: 'current-password' },
  ];
  fill(element('nav'));
  fill(element('#operator'));
  fill(main, h('.card.sign-in', form('Sign in', fields, 'Sign in', async login => {
    /** @type {{token: string}} */
    const answer = await call('POST', '/login', login);
    token.set(answer.token);
    route();
  }), h('p.dim', 'No login yet? Open the link that ems dev prints, or add an operator with ems admin grant.')));
}

async function signOut() {
  await call('POST', '/logout');
  token.clear();
  route();
}

async function route() {
  leaving.abort();
  const { signal } = leaving = new AbortController();
  report(null);
  document.querySelectorAll('dialog').forEach(dialog => dialog.close());
  if (location.hash.startsWith('#token=')) {
    token.set(location.hash.slice('#token='.length));
    history.replaceState(null, '', '#live');
  }
  if (!token.get()) return signIn();
  try {
    const [name, ...parts] = location.hash.slice(1).split('/').map(decodeURIComponent);
    const page = Object.hasOwn(PAGES, name) ? name : 'live';
    /** @type {Operator} */
    const me = await get('/me');
    if (signal.aborted) return;
    document.title = `${capitalised(page)} · EMS`;
    document.body.classList.toggle('admin', me.role === 'ADMIN');
    fill(element('#operator'), `${me.name} · ${me.role.toLowerCase()}`, button('Sign out', signOut));
    fill(element('nav'), Object.keys(TABS).map(tab => h(tab === 'operators' ? 'a.admin-only' : 'a',
      { href: '#' + tab, ariaCurrent: tab === (TAB_OF[page] ?? page) ? 'page' : null }, capitalised(tab))));
    main.replaceChildren();
    await PAGES[page](stage(signal), ...parts);
  } catch (failure) {
    if (!signal.aborted) report(failure);
  }
}

addEventListener('hashchange', route);
addEventListener('signedout', event => route().then(() => report(/** @type {CustomEvent} */ (event).detail)));
route();
