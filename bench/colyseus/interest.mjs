// Keeps each client's view to what is within the interest radius.
export const RADIUS = 50;

/** `players` have a client, an avatar and the set that they have `seen`. `things` have an x and a y. */
export function updateInterest(players, things) {
  const cellOf = (a) => Math.floor(a.x / RADIUS) * 4096 + Math.floor(a.y / RADIUS);
  const grid = new Map();
  for (const thing of things) {
    const cell = cellOf(thing);
    grid.get(cell)?.push(thing) ?? grid.set(cell, [thing]);
  }
  for (const player of players) {
    const { avatar, client, seen } = player;
    const near = new Set();
    for (const offset of [-4097, -4096, -4095, -1, 0, 1, 4095, 4096, 4097]) {
      for (const other of grid.get(cellOf(avatar) + offset) ?? []) {
        if ((other.x - avatar.x) ** 2 + (other.y - avatar.y) ** 2 <= RADIUS ** 2) near.add(other);
      }
    }
    for (const other of near) if (!seen.has(other)) client.view.add(other);
    for (const other of seen) if (!near.has(other)) client.view.remove(other);
    player.seen = near;
  }
}
