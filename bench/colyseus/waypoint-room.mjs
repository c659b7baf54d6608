// The random-waypoint workload on an authoritative room, filtered by area of interest.
import { Room } from "@colyseus/core";
import { StateView, schema, t } from "@colyseus/schema";
import { updateInterest } from "./interest.mjs";

const ROUND_MS = 50;
const STEP = 0.1; // 2 units a second
const INTEREST_EVERY_ROUNDS = 5;

const Avatar = schema({ x: t.float32(), y: t.float32() }, "Avatar");
const World = schema({ avatars: t.map(Avatar).view() }, "World");

export class WaypointRoom extends Room {
  state = new World();
  players = new Map();
  round = 0;

  onCreate({ size, seats }) {
    this.size = size;
    this.maxClients = seats;
    this.autoDispose = false;
    this.patchRate = null; // the patch goes out straight after the step, with no second timer to wait for
    this.onMessage(0, (client, degrees) => {
      this.players.get(client.sessionId).heading = (degrees * Math.PI) / 180;
    });
    this.setSimulationInterval(() => this.step(), ROUND_MS);
  }

  onJoin(client, { x, y }) {
    const avatar = new Avatar({ x, y });
    this.state.avatars.set(client.sessionId, avatar);
    client.view = new StateView();
    client.view.add(avatar);
    this.players.set(client.sessionId, { client, avatar, heading: 0, seen: new Set([avatar]) });
  }

  onLeave(client) {
    this.players.delete(client.sessionId);
    this.state.avatars.delete(client.sessionId);
  }

  step() {
    const clamp = (v) => Math.min(this.size, Math.max(0, v));
    for (const { avatar, heading } of this.players.values()) {
      avatar.x = clamp(avatar.x + STEP * Math.cos(heading));
      avatar.y = clamp(avatar.y + STEP * Math.sin(heading));
    }
    if (this.round++ % INTEREST_EVERY_ROUNDS === 0) updateInterest(this.players.values(), this.state.avatars.values());
    this.broadcastPatch();
  }
}
