// Signing in, and the choice of page.
import { call, get, token } from './api.js';
import { button, fill, form, h, report } from './dom.js';
import { audit } from './audit.js';
import { cheats, verdict } from './cheats.js';
import { live } from './live.js';
import { mirrors } from './mirrors.js';
import { playback } from './playback.js';
import { players } from './players.js';
import { worlds } from './worlds.js';

const TABS = { live, worlds, mirrors, cheats, players, audit };
const PAGES = { ...TABS, verdict, playback };
const main = document.querySelector('main');
let leaving = new AbortController();

/** What a page gets: where to draw, a signal for when it is left, and a way to repeat work until then. */
function stage(signal) {
  return {
    signal,
    show: (...children) => signal.aborted || main.replaceChildren(...children),
    every(periodMs, work) {
      const once = () => work().then(() => report(null), failure => signal.aborted || report(failure));
      const loop = () => signal.aborted || once().then(() => setTimeout(loop, periodMs));
      addEventListener('refresh', once, { signal });
      loop();
    },
  };
}

function signIn() {
  const fields = [
    { name: 'name', label: 'Name', autocomplete: 'username' },
    { name: 'password', label: 'Password', type: 'password', autocomplete: 'current-password' },
  ];
  fill(document.querySelector('nav'));
  fill(document.getElementById('operator'));
  fill(main, h('.card.sign-in', form('Sign in', fields, 'Sign in', async login => {
    token.set((await call('POST', '/login', login)).token);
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
    const me = await get('/me');
    if (signal.aborted) return;
    document.body.classList.toggle('admin', me.role === 'ADMIN');
    fill(document.getElementById('operator'), `${me.name} · ${me.role.toLowerCase()}`, button('Sign out', signOut));
    fill(document.querySelector('nav'), Object.keys(TABS).map(tab =>
      h('a', { href: '#' + tab, ariaCurrent: tab === page ? 'page' : null }, tab[0].toUpperCase() + tab.slice(1))));
    main.replaceChildren();
    await PAGES[page](stage(signal), ...parts);
  } catch (failure) {
    if (!signal.aborted) report(failure);
  }
}

addEventListener('hashchange', route);
route();
