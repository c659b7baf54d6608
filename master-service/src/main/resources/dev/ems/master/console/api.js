// Calls to the REST API. The token lasts as long as the tab.

export const token = {
  get: () => sessionStorage.getItem('token'),
  set: value => sessionStorage.setItem('token', value),
  clear: () => sessionStorage.removeItem('token'),
};

async function send(method, path, body) {
  const response = await fetch('api/v1' + path, {
    method,
    headers: { Authorization: 'Bearer ' + token.get(), 'Content-Type': 'application/json' },
    body: body && JSON.stringify(body),
  }).catch(() => { throw new Error('The master does not answer.'); });
  if (response.status === 401 && path !== '/login') {
    token.clear();
    dispatchEvent(new Event('hashchange'));
  }
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new Error(problem.detail ?? 'HTTP ' + response.status);
  }
  return response;
}

export async function call(method, path, body) {
  const text = await (await send(method, path, body)).text();
  return text ? JSON.parse(text) : null;
}

export const get = path => call('GET', path);

export async function download(path) {
  const response = await send('GET', path);
  const link = document.createElement('a');
  link.download = response.headers.get('Content-Disposition').match(/filename="(.+?)"/)[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
}
