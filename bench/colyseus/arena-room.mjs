// The arena's rules on an authoritative room: running, shooting, health, pickups, respawning and chat.
import { Room } from "@colyseus/core";
import { StateView, schema, t } from "@colyseus/schema";
import { RADIUS, updateInterest } from "./interest.mjs";

const ROUND_MS = 50;
const INTEREST_EVERY_ROUNDS = 5;
const STEP = 0.5; // 10 units a second
const [FULL_HEALTH, DAMAGE, MAGAZINE, SPARE] = [100, 25, 6, 18];
const [RANGE, BODY_RADIUS, REACH, MAX_PICKUPS] = [30, 2, 3, 200];
const [SHOT_ROUNDS, RELOAD_ROUNDS, RESPAWN_ROUNDS] = [8, 20, 60];

const Avatar = schema({ name: t.string(), x: t.float32(), y: t.float32(), health: t.uint8(), score: t.uint16() }, "Fighter");
const Pickup = schema({ x: t.float32(), y: t.float32(), heals: t.boolean() }, "Pickup");
const World = schema({ avatars: t.map(Avatar).view(), pickups: t.map(Pickup).view() }, "Arena");

const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const go = ({ x, y }, degrees, length) => ({ x: x + length * Math.cos((degrees * Math.PI) / 180), y: y + length * Math.sin((degrees * Math.PI) / 180) });

export class ArenaRoom extends Room {
  state = new World();
  players = new Map();
  round = 0;
  lastPickup = 0;

  onCreate({ size, seats }) {
    this.size = size;
    this.maxClients = seats;
    this.autoDispose = false;
    this.patchRate = null;
    this.onMessage(0, (client, [heading, aim, reload]) => Object.assign(this.players.get(client.sessionId), { heading, aim, reload }));
    this.onMessage("say", (client, text) => this.broadcast("said", [this.players.get(client.sessionId).avatar.name, String(text).slice(0, 200)]));
    this.setSimulationInterval(() => this.step(), ROUND_MS);
  }

  onJoin(client, { x, y, name }) {
    const avatar = new Avatar({ name, x, y, health: FULL_HEALTH, score: 0 });
    this.state.avatars.set(client.sessionId, avatar);
    client.view = new StateView();
    client.view.add(avatar);
    const player = { client, avatar, heading: 0, aim: -1, reload: false, waitsUntil: 0, seen: new Set([avatar]) };
    this.players.set(client.sessionId, player);
    this.arm(player, MAGAZINE, SPARE);
  }

  onLeave(client) {
    this.players.delete(client.sessionId);
    this.state.avatars.delete(client.sessionId);
  }

  /** Ammunition is a secret, so it goes by message to its owner alone. */
  arm(player, loaded, spare) {
    Object.assign(player, { loaded, spare });
    player.client.send("ammo", [loaded, spare]);
  }

  step() {
    const clamp = (v) => Math.min(this.size, Math.max(0, v));
    for (const { avatar, heading } of this.players.values()) {
      if (avatar.health === 0) continue;
      const to = go(avatar, heading, STEP);
      Object.assign(avatar, { x: clamp(to.x), y: clamp(to.y) });
    }
    for (const player of this.players.values()) {
      if (this.round >= player.waitsUntil) this.act(player);
      player.aim = -1;
    }
    this.state.pickups.forEach((pickup, id) => this.offer(pickup, id));
    if (this.round++ % INTEREST_EVERY_ROUNDS === 0) {
      updateInterest(this.players.values(), [...this.state.avatars.values(), ...this.state.pickups.values()]);
    }
    this.broadcastPatch();
  }

  act(player) {
    if (player.avatar.health === 0) {
      Object.assign(player.avatar, { x: Math.random() * this.size, y: Math.random() * this.size, health: FULL_HEALTH });
      this.arm(player, MAGAZINE, SPARE);
    } else if (player.reload) {
      const taken = Math.min(MAGAZINE - player.loaded, player.spare);
      this.arm(player, player.loaded + taken, player.spare - taken);
      player.waitsUntil = this.round + RELOAD_ROUNDS;
    } else if (player.aim >= 0 && player.loaded > 0) {
      this.arm(player, player.loaded - 1, player.spare);
      player.waitsUntil = this.round + SHOT_ROUNDS;
      this.shoot(player);
    }
  }

  near(at, radius) {
    return [...this.players.values()].filter(({ avatar }) => distance(avatar, at) <= radius);
  }

  shoot({ avatar, aim }) {
    const target = this.near(avatar, RANGE)
      .sort((a, b) => distance(a.avatar, avatar) - distance(b.avatar, avatar))
      .find(({ avatar: other }) => other !== avatar && other.health > 0 && distance(go(avatar, aim, distance(avatar, other)), other) <= BODY_RADIUS);
    const end = go(avatar, aim, target ? distance(avatar, target.avatar) : RANGE);
    for (const { client } of this.near(avatar, RADIUS)) client.send("shot", [avatar.x, avatar.y, end.x, end.y, Boolean(target)]);
    if (!target) return;
    target.avatar.health = Math.max(0, target.avatar.health - DAMAGE);
    if (target.avatar.health > 0) return;
    avatar.score++;
    target.waitsUntil = this.round + RESPAWN_ROUNDS;
    this.state.pickups.set(String(++this.lastPickup), new Pickup({ x: target.avatar.x, y: target.avatar.y, heals: Math.random() < 0.5 }));
    this.removePickup(String(this.lastPickup - MAX_PICKUPS));
    this.broadcast("killed", [avatar.name, target.avatar.name, avatar.score]);
  }

  offer(pickup, id) {
    const player = this.near(pickup, REACH).find(({ avatar }) => avatar.health > 0);
    if (!player) return;
    if (pickup.heals) player.avatar.health = FULL_HEALTH;
    else this.arm(player, player.loaded, SPARE);
    this.removePickup(id);
  }

  removePickup(id) {
    const pickup = this.state.pickups.get(id);
    if (!pickup) return;
    for (const { seen } of this.players.values()) seen.delete(pickup);
    this.state.pickups.delete(id);
  }
}
