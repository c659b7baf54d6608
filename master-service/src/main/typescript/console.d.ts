// What the console's JavaScript is checked against: the REST API's answers, and its own building blocks.

declare const Chart: typeof import('chart.js').Chart;

type Settings = Record<string, string>;
type Child = Node | string | number | false | null | undefined | Child[];
type Tag<Spec extends string> = Spec extends `${infer Name}.${string}` ? Name : Spec;
type ElementOf<Spec extends string> = Tag<Spec> extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Tag<Spec>] : HTMLDivElement;
type Field = { name: string; label?: string; hint?: Child; options?: string[] } & Partial<Pick<HTMLInputElement, 'value' | 'type' | 'min' | 'required' | 'autocomplete'>>;

/** What a page gets: where to draw, a signal for when it is left, and a way to repeat work until then. */
interface Stage {
  signal: AbortSignal;
  show(...children: Node[]): void;
  every(periodMs: number, work: () => Promise<void>): void;
}

interface Operator { name: string; role: 'VIEWER' | 'ADMIN' }

interface AuditEntry {
  id: number; operator: string; action: string; target: string; detail: string; createdAt: string;
  changes: { name: string; from: string | null; to: string | null }[];
}

interface World {
  id: number; name: string; game: string; state: string; players: number; capacity: number; mirrors: string[]; code: string;
  settings: Settings; pending: Settings; sources: Settings; problem: string | null; warnings?: string[];
  lastFailure: { at: string; inARow: number; summary: string; stackTrace: string } | null;
}

interface Spot { id: number; account: number; name: string; x: number; y: number; mirror: string; direct?: number[]; relayed?: number[] }
interface Avatar extends Spot { udp: boolean; refereeRoundTripMs: number; direct: number[]; relayed: number[] }
interface LiveMap { size: number; players: Avatar[]; links: { player: number; delayMs: number; loss: number }[] }

interface WorldSample {
  at: string; delayMs: number | null; directShare: number | null; egressBytesPerSecond: number; savedBytesPerSecond: number;
  roundMs: number; reversions: Record<string, number>; exchange: string; exchangeDepth: number; exchangeDelayMs: number;
}
interface WorldHistory { samples: WorldSample[]; roundChanges: { roundMs: number; reason: string; createdAt: string }[] }

interface Hosting {
  world: string; phase: string; players: number; epoch: number; confirmedRound: number; roundMs: number; workMs: number;
  bucketLag: number; stateMismatches: number;
}
interface Mirror {
  name: string; up: boolean; drained: boolean; address: string; region: string; players: number; capacity: number;
  worldCount: number; worlds: Hosting[];
}
interface Stranded { world: string; players: number; names: string[] }

interface Player {
  id: number; name: string; kind: string; createdAt: string; playedSeconds: number; world: string | null;
  banReason: string | null; bannedUntil: string | null; lastPaidDay: string | null; minutesLeft: number | null;
}
interface LagSample { at: string; mirror: string; udp: boolean; roundTripMs: number; loss: number; late: number; corrected: number }
interface Lag {
  diagnosis: { cause: string; sentence: string; at: string | null; peer: number | null };
  world: string | null; mirror: string | null; connected: boolean; samples: LagSample[];
  links: { account: number; name: string; mode: string; since: string; why: string; delayMs: number | null; loss: number | null; late: number }[];
  sessions: { world: string; startedAt: string; playedSeconds: number; ended: string | null }[];
}

interface Accused { account: number; name: string; banned: boolean; worldName: string }
interface Verdict extends Accused { id: number; world: number; history: number; round: number; penalty: string; createdAt: string }
interface Suspicion extends Accused { kind: string; detail: string; times: number; lastAt: string }
interface Case { verdict: Verdict; updates: { round: number; input: string; inputBytes: string; signature: string }[] }

interface Recorded { id: number; name: string; state: string; firstAt: string; lastAt: string }
interface Span { history: number; firstRound: number; lastRound: number; createdAt: string }
interface Clip { world: string; size: number; roundMs: number; firstRound: number; lastRound: number; frames: { round: number; players: Spot[] }[] }
