// Calls to the REST API. The token lasts as long as the tab.

export const token = {
  get: () => sessionStorage.getItem('token'),
  set: (/** @type {string} */ value) => sessionStorage.setItem('token', value),
  clear: () => sessionStorage.removeItem('token'),
};

/** @param {string} method @param {string} path @param {object} [body] */
async function send(method, path, body) {
  const response = await fetch('api/v1' + path, {
    method,
    headers: { Authorization: 'Bearer ' + token.get(), 'Content-Type': 'application/json' },
    body: body && JSON.stringify(body),
  }).catch(() => { throw new Error('The master does not answer.'); });
  if (response.status === 401 && path !== '/login') {
    token.clear();
    dispatchEvent(new CustomEvent('signedout', { detail: 'That token is wrong, or has expired. Sign in again.' }));
  }
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new Error(problem.detail ?? 'HTTP ' + response.status);
  }
  return response;
}

/** @template T @param {string} method @param {string} path @param {object} [body] @returns {Promise<T>} */
export async function call(method, path, body) {
  return JSON.parse(await (await send(method, path, body)).text() || 'null');
}

/** @template T @param {string} path @param {Record<string, string | number | boolean>} [query] @returns {Promise<T>} */
export function get(path, query) {
  const pairs = Object.entries(query ?? {}).map(([name, value]) => [name, String(value)]);
  return call('GET', pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path);
}

/** @param {string} path */
export async function download(path) {
  const response = await send('GET', path);
  const link = document.createElement('a');
  link.download = response.headers.get('Content-Disposition')?.match(/filename="(.+?)"/)?.[1] ?? '';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
}
